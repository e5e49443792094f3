import type { Request } from "./arguments.js";
import type { Copy } from "./copy.js";
import { patchFor } from "./diff.js";
import { examineSafely } from "./examine-apart.js";
import type { Answer, Question } from "./examine.js";
import { findFiles } from "./find-files.js";
import type { Report } from "./report.js";
import { projectRoot } from "./selection.js";
import { writeTogether } from "./staged-copies.js";
import type { Change } from "./undo-records.js";
import { workingCopy } from "./working-copy.js";

interface Examined {
  copy: Copy;
  question: Question;
  answer: Answer;
}

/**
 * Examines copies as they are found, on the guess that no other file bears on them. Once all are known, those for which
 * the guess was wrong are examined again. Only then is anything written. One that fails is reported, and the others go on.
 */
export class Handler {
  #examined: Examined[] = [];
  readonly #staged = new Map<string, Examined>();
  /** Whether a file that could not be read may still need the globals. */
  #hasFailed = false;

  constructor(
    private readonly request: Request,
    private readonly report: Report,
    private readonly baseOf?: (path: string) => Buffer,
  ) {}

  handle(copy: Copy): void {
    const { importedOnly, remove, dropArgs } = this.request;
    this.#attempt(copy, () => {
      const question: Question = {
        path: copy.path,
        bytes: copy.read(),
        globals: !importedOnly,
        console: this.request.console,
        isSetUp: false,
        foreign: [],
        base: this.baseOf?.(copy.path),
        clean: remove ? { dropArgs, keepsSetUp: true } : undefined,
      };
      // A working copy is mostly the same as the staged one.
      const twin = this.#staged.get(copy.path);
      const item = {
        copy,
        question,
        answer: twin?.question.bytes.equals(question.bytes) ? twin.answer : examineSafely(question),
      };
      this.#examined.push(item);
      if (copy.isStaged) this.#staged.set(copy.path, item);
    });
  }

  async finish(): Promise<void> {
    const all = (): Answer[] => this.#examined.map(({ answer }) => answer);
    const definers = this.#examined.filter(({ answer }) => answer.defines.length > 0);
    const foreign = [...new Set(definers.flatMap(({ answer }) => answer.defines))];
    const isSetUpAsked = all().some(({ asked }) => asked.isSetUp);
    const mayDropSetUp =
      this.request.remove && !this.request.importedOnly && all().some(({ setsUp }) => setsUp);
    const others =
      mayDropSetUp || (isSetUpAsked && !all().some(({ setsUp }) => setsUp)) ? await this.#others() : [];
    const isSetUp = [...all(), ...others].some(({ setsUp }) => setsUp);
    for (const name of foreign.filter((name) => all().some(({ asked }) => asked.names.includes(name))))
      this.report.addForeign(
        name,
        (definers.find(({ answer }) => answer.defines.includes(name)) as Examined).copy.path,
      );
    this.#again(
      ({ asked }) => (asked.isSetUp && isSetUp) || asked.names.some((name) => foreign.includes(name)),
      { isSetUp, foreign },
    );
    // The working copy of a staged file comes second, and has the last word.
    const latest = new Map(this.#examined.map(({ copy, answer }) => [copy.path, answer]));
    if (
      mayDropSetUp &&
      !this.#hasFailed &&
      ![...latest.values(), ...others].some(({ needsGlobals }) => needsGlobals)
    )
      this.#again(({ setsUp }) => setsUp, {
        isSetUp,
        foreign,
        clean: { dropArgs: this.request.dropArgs, keepsSetUp: false },
      });
    this.#conclude();
  }

  #attempt(copy: Copy, work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      this.#hasFailed = true;
      this.report.addError(copy.path, error);
      return false;
    }
  }

  #again(isAffected: (answer: Answer) => boolean, facts: Partial<Question>): void {
    this.#examined = this.#examined.filter((item) =>
      this.#attempt(item.copy, () => {
        if (isAffected(item.answer)) item.answer = examineSafely({ ...item.question, ...facts });
      }),
    );
  }

  /** The rest of the project, whichever paths were asked for, as it stands. */
  async #others(): Promise<Answer[]> {
    const answers: Answer[] = [];
    const known = new Set(this.#examined.map(({ copy }) => copy.path));
    const onFound = (path: string): void => {
      try {
        if (!known.has(path))
          answers.push(
            examineSafely({
              path,
              bytes: workingCopy(path).read(),
              globals: true,
              console: false,
              isSetUp: true,
              foreign: [],
            }),
          );
      } catch {
        this.#hasFailed = true;
      }
    };
    await findFiles({
      paths: [projectRoot()],
      ignore: [],
      gitignore: true,
      words: [],
      onFound,
      onError: () => {},
    });
    return answers;
  }

  #conclude(): void {
    const { request, report } = this;
    const changes = this.#examined.flatMap(({ copy, question, answer: { removal } }): Change[] =>
      removal?.edits.length ? [{ copy, before: question.bytes, removal }] : [],
    );
    const records =
      changes.length > 0 && !request.dryRun
        ? (require("./undo-records.js") as typeof import("./undo-records.js"))
        : undefined;
    const settle = records?.record(changes, (message) => report.addNote(message));
    const written = writeTogether(
      request.dryRun ? [] : changes.map(({ copy, removal }) => [copy, removal.bytes]),
    );
    const failed = changes.filter(
      ({ copy, removal }) =>
        !request.dryRun && !written.has(copy) && !this.#attempt(copy, () => copy.write(removal.bytes)),
    );
    settle?.(failed);
    const counted = new Set<string>();
    for (const { copy, question, answer } of this.#examined) {
      if (counted.has(copy.path) || failed.some((change) => change.copy === copy)) continue;
      counted.add(copy.path);
      report.addFile(copy.path, answer);
      if (request.dryRun && answer.removal?.edits.length)
        report.addDiff(copy.path, patchFor(copy, question.bytes, answer.removal));
    }
  }
}
