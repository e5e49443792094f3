import { getSystemErrorMap } from "node:util";

export class UsageError extends Error {}

/** Why a file could not be handled, in one line that does not repeat its path, and where in it if that is known. */
export interface Problem {
  message: string;
  line?: number;
  column?: number;
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function problemOf(error: unknown): Problem {
  if (!(error instanceof Error)) return { message: String(error) };
  if ("problem" in error) return error.problem as Problem;
  if (error instanceof RangeError && /call stack/i.test(error.message))
    return { message: "it nests too deeply" };
  if (error instanceof SyntaxError) {
    const [, cause = error.message, line, column] = /^([^]*) \((\d+):(\d+)\)$/.exec(error.message) ?? [];
    return {
      message: `cannot be parsed: ${cause}`,
      ...(line && { line: Number(line), column: Number(column) + 1 }),
    };
  }
  const { errno } = error as NodeJS.ErrnoException;
  return { message: (errno !== undefined && getSystemErrorMap().get(errno)?.[1]) || error.message };
}
