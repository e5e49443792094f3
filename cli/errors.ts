import { getSystemErrorMap } from "node:util";

export class UsageError extends Error {}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Why a file could not be handled, in one line that does not repeat its path. */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error instanceof RangeError && /call stack/i.test(error.message)) return "it nests too deeply";
  if (error instanceof SyntaxError) {
    const message = error.message.replace(
      / \((\d+):(\d+)\)$/,
      (_, line, column) => ` at line ${line}, column ${Number(column) + 1}`,
    );
    return `cannot be parsed: ${message}`;
  }
  const { errno } = error as NodeJS.ErrnoException;
  return (errno !== undefined && getSystemErrorMap().get(errno)?.[1]) || error.message;
}
