// The secrets that one record has met, so that they are found again under any other name.

/** A shorter one would be found by chance. */
const SHORTEST = 8;
const MOST_SPELLINGS = 20_000;
const LONGEST_ENCODED = 300;
/** A whole value that is the start of a secret is masked from this length on. */
const SHORTEST_START = 12;
const MOST_NUMBERED = 1000;
/** What a development set-up uses for a password. Inside a longer text, these are ordinary words. */
const ORDINARY = /^(?:password|postgres|postgresql|required|localhost|development|production)$/i;
/** What follows a text that was cut short. */
const CUT = /^ ?(?:…|\.\.\.)/;

const numbers = new Map<string, number>();
let lastNumber = 0;

/** Equal secrets have one number, in every record of a process. */
export function numberOf(secret: string): number {
  if (!numbers.has(secret)) numbers.set(secret, ++lastNumber);
  const [oldest = ""] = numbers.keys();
  if (numbers.size > MOST_NUMBERED) numbers.delete(oldest);
  return numbers.get(secret) as number;
}

/** The ways in which a program commonly hands a text on: escaped, in a URL, in another case, and as bytes. */
function spellingsOf(secret: string): string[] {
  const bytes = [...new TextEncoder().encode(secret.slice(0, LONGEST_ENCODED))];
  const hex = bytes.map((byte) => byte.toString(16).padStart(2, "0"));
  const inForm = String(new URLSearchParams({ s: secret })).slice(2);
  return [
    ...[secret, JSON.stringify(secret).slice(1, -1), secret.toLowerCase(), secret.toUpperCase()],
    ...[inForm, encodeURIComponent(decodeURIComponent(inForm.replaceAll("+", " ")))],
    ...[hex.join(""), hex.join(" "), btoa(String.fromCharCode(...bytes)).replace(/={1,2}$/, "")],
  ];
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
    if (secret.length < SHORTEST || this.size >= MOST_SPELLINGS || ORDINARY.test(secret)) return;
    for (const spelling of this.has(secret) ? [] : spellingsOf(secret))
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
        const isStart = at === 0 && length === text.length && length >= SHORTEST_START;
        if (isStart || CUT.test(text.slice(at + length, at + length + 4)))
          text = `${text.slice(0, at)}<secret>${text.slice(at + length)}`;
      }
    }
    return text;
  }
}
