import { replaceHidden } from "../../syntax/record/hidden.js";
import { leaveToCoverage } from "../run/current-run.js";

// Vitest's v8 provider parses the code that ran, and so would count our probes as statements and branches. It is given
// that code with spaces in their place, which keeps every offset. Its istanbul provider runs before we do.

const HOOK = "dbg-scan/vitest-coverage";
const PROVIDER = /[\\/]@vitest[\\/]coverage-v8[\\/]dist[\\/]provider\.js$/;

interface FunctionCoverage {
  ranges: { startOffset: number; endOffset: number }[];
}

interface Provider {
  remapCoverage?(
    url: string,
    wrapperLength: number,
    sources: { code: string },
    functions: FunctionCoverage[],
  ): unknown;
}

/** The text of a file, with a call of our hook at its end if it is the provider. */
export function withCoverageHook(text: string, file: string): string {
  return PROVIDER.test(file) && text.includes("class V8CoverageProvider") && !text.includes(HOOK)
    ? `${text}\nglobalThis.process[Symbol.for("${HOOK}")]?.(V8CoverageProvider.prototype, ${text.includes("v8ToIstanbul")});`
    : text;
}

/** Gives the code with its probes blanked, and takes the ranges that hold only probes out of `functions`. */
function withoutProbes(given: string, wrapperLength: number, functions: FunctionCoverage[]): string {
  const code = replaceHidden(given, (replaced, start, end) =>
    replaced ? replaced.padEnd(end - start) : given.slice(start, end).replace(/[^\n]/g, " "),
  );
  const isUsers = ({ startOffset, endOffset }: FunctionCoverage["ranges"][0]): boolean =>
    /\S/.test(code.slice(Math.max(0, startOffset - wrapperLength), endOffset - wrapperLength));
  for (const fn of functions) fn.ranges = fn.ranges.filter((range, index) => index === 0 || isUsers(range));
  return code;
}

/** Before Vitest 4, a provider `countsBlocks` as V8 gives them, and probes change those. */
function hideProbes(provider: Provider, countsBlocks: boolean): void {
  const { remapCoverage } = provider;
  if (countsBlocks || !remapCoverage) return leaveToCoverage("Vitest");
  provider.remapCoverage = function (url, wrapperLength, sources, functions) {
    const code = withoutProbes(sources.code, wrapperLength, functions);
    return remapCoverage.call(this, url, wrapperLength, { ...sources, code }, functions);
  };
}

export function hookVitestCoverage(): void {
  Reflect.defineProperty(process, Symbol.for(HOOK), { value: hideProbes, configurable: true });
}
