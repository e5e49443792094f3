import { replaceHidden } from "../../syntax/probes/hidden.js";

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
    source: { code?: string },
    functions: FunctionCoverage[],
  ): unknown;
}

/** The text of a file, with a call of our hook at its end if it is the provider. */
export function withCoverageHook(text: string, file: string): string {
  return PROVIDER.test(file) && text.includes("class V8CoverageProvider") && !text.includes(HOOK)
    ? `${text}\nglobalThis.process[Symbol.for("${HOOK}")]?.(V8CoverageProvider.prototype);`
    : text;
}

function hideProbes(provider: Provider): void {
  const { remapCoverage } = provider;
  if (!remapCoverage) return;
  provider.remapCoverage = function (url, wrapperLength, source, functions) {
    const given = source.code ?? "";
    const code = replaceHidden(given, (replaced, start, end) =>
      replaced ? replaced.padEnd(end - start) : given.slice(start, end).replace(/[^\n]/g, " "),
    );
    const isUsers = ({ startOffset, endOffset }: FunctionCoverage["ranges"][0]): boolean =>
      /\S/.test(code.slice(Math.max(0, startOffset - wrapperLength), endOffset - wrapperLength));
    const own = functions.map((fn) => ({
      ...fn,
      ranges: fn.ranges.filter((range, index) => index === 0 || isUsers(range)),
    }));
    return remapCoverage.call(this, url, wrapperLength, { ...source, code }, own);
  };
}

export function hookVitestCoverage(): void {
  Reflect.defineProperty(process, Symbol.for(HOOK), { value: hideProbes, configurable: true });
}
