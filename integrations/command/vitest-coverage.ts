import { replaceHidden } from "../../syntax/record/hidden.js";
import { isCallTree } from "../../syntax/probes/places.js";
import { currentRun, leaveOutSteps, leaveToCoverage } from "../run/current-run.js";

// Vitest's v8 provider parses the code that ran, and so would count our probes as statements and branches. It is given
// that code with spaces in their place, which keeps every offset. Its istanbul provider runs before we do.

const HOOK = "dbg-scan/vitest-coverage";
const PROVIDER = /[\\/]@vitest[\\/]coverage-v8[\\/]dist[\\/]provider\.js$/;

interface Range {
  startOffset: number;
  endOffset: number;
  count: number;
}

interface FunctionCoverage {
  ranges: Range[];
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
  const isUsers = ({ startOffset, endOffset }: Range): boolean =>
    /\S/.test(code.slice(Math.max(0, startOffset - wrapperLength), endOffset - wrapperLength));
  const isAfterWait = ({ startOffset, count }: Range): boolean =>
    count === 0 &&
    /^[^;&]{0,200}&&\w{0,20}\.resumes\(/.test(
      given.slice(startOffset - wrapperLength, startOffset - wrapperLength + 300),
    );
  for (const fn of functions) {
    const kept = fn.ranges.filter((range, index) => index === 0 || isUsers(range) || isAfterWait(range));
    // What follows a wait that never came back has a range up to the next branch, which is now that of the wait's probe.
    for (const range of kept.filter(isAfterWait)) {
      const limits = kept.filter((other) => other !== range && other.endOffset >= range.endOffset);
      range.endOffset = Math.min(
        ...limits.map((other) =>
          other.startOffset >= range.endOffset ? other.startOffset : other.endOffset,
        ),
      );
    }
    fn.ranges = kept;
  }
  return code;
}

/** Before Vitest 4, a provider `countsBlocks` as V8 gives them, and probes change those. */
function hideProbes(provider: Provider, countsBlocks: boolean): void {
  const { remapCoverage } = provider;
  // Steps and links put a branch in every statement, and V8 ends a range at the next branch.
  const { places, followsValues } = currentRun();
  const hasSteps = followsValues || places.some((place) => place.kind === "trace" && !isCallTree(place));
  if (countsBlocks || hasSteps || !remapCoverage) return leaveToCoverage("Vitest");
  leaveOutSteps();
  provider.remapCoverage = function (url, wrapperLength, sources, functions) {
    const code = withoutProbes(sources.code, wrapperLength, functions);
    return remapCoverage.call(this, url, wrapperLength, { ...sources, code }, functions);
  };
}

export function hookVitestCoverage(): void {
  Reflect.defineProperty(process, Symbol.for(HOOK), { value: hideProbes, configurable: true });
}
