// The secrets that one record has met, so that they are found again under any other name.

/** A shorter one would be found by chance. */
const SHORTEST = 8;
const MOST_KNOWN = 200;
const MOST_NUMBERED = 1000;
/** What a development set-up uses for a password. Inside a longer text, these are ordinary words. */
const ORDINARY = /^(?:password|postgres|postgresql|required|localhost|development|production)$/i;
/** What follows a text that was cut short. */
const CUT = /^(?:…|\.\.\.)/;

const numbers = new Map<string, number>();
let lastNumber = 0;

/** Equal secrets have one number, in every record of a process. */
export function numberOf(secret: string): number {
  if (!numbers.has(secret)) numbers.set(secret, ++lastNumber);
  const [oldest = ""] = numbers.keys();
  if (numbers.size > MOST_NUMBERED) numbers.delete(oldest);
  return numbers.get(secret) as number;
}

export class KnownSecrets {
  /** Each secret, by each way in which a text may spell it. */
  readonly #bySpelling = new Map<string, string>();

  get size(): number {
    return this.#bySpelling.size;
  }

  has(text: string): boolean {
    return this.#bySpelling.get(text) === text;
  }

  add(secret: string): void {
    if (secret.length < SHORTEST || this.size >= MOST_KNOWN || ORDINARY.test(secret)) return;
    const inUrl = String(new URLSearchParams({ s: secret })).slice(2);
    for (const spelling of [secret, JSON.stringify(secret).slice(1, -1), inUrl])
      if (!this.#bySpelling.has(spelling)) this.#bySpelling.set(spelling, secret);
    if (secret.trim() !== secret) this.add(secret.trim());
  }

  /** Replaces each of them in a text, and the start of one where the text was cut. */
  replace(given: string, replace: (secret: string) => string): string {
    let text = given;
    const present = [...this.#bySpelling].filter(([spelling]) => text.includes(spelling.slice(0, SHORTEST)));
    for (const [spelling, secret] of present.sort(([a], [b]) => b.length - a.length))
      if (text.includes(spelling)) text = text.replaceAll(spelling, replace(secret));
    for (const [spelling] of present) {
      const start = spelling.slice(0, SHORTEST);
      for (let at = text.indexOf(start); at >= 0; at = text.indexOf(start, at + 1)) {
        let length = SHORTEST;
        while (length < spelling.length && text[at + length] === spelling[length]) length++;
        // Other secrets may start alike, so this mask has no number.
        if (CUT.test(text.slice(at + length, at + length + 3)))
          text = `${text.slice(0, at)}<secret>${text.slice(at + length)}`;
      }
    }
    return text;
  }
}
