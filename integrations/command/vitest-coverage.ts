import { noteHost } from "../../protocol/channel.js";
import { PROBE_GLOBAL } from "../../syntax/find/names.js";
import { replaceHidden } from "../../syntax/probes/hidden.js";

// Vitest's v8 provider parses the code that ran, and so would count our probes as statements and branches. It is given
// that code with spaces in their place, which keeps every offset. Its istanbul provider runs before we do.

const HOOK = "dbg-scan/vitest-coverage";
const PROVIDER = /[\\/]@vitest[\\/]coverage-v8[\\/]dist[\\/]provider\.js$/;

interface FunctionCoverage {
  ranges: { startOffset: number; endOffset: number }[];
}

/** The code that ran is in `code`, or before Vitest 4 in `source`. */
type Sources = Record<string, string | undefined>;

interface Provider {
  remapCoverage?(
    url: string,
    wrapperLength: number,
    sources: Sources,
    functions: FunctionCoverage[],
  ): unknown;
  convertCoverage(
    coverage: { result: { functions: object; startOffset?: number }[] },
    ...rest: unknown[]
  ): unknown;
  /** Its last argument is the list of functions. */
  getSources(...args: unknown[]): Promise<Sources>;
}

/** The text of a file, with a call of our hook at its end if it is the provider. */
export function withCoverageHook(text: string, file: string): string {
  return PROVIDER.test(file) && text.includes("class V8CoverageProvider") && !text.includes(HOOK)
    ? `${text}\nglobalThis.process[Symbol.for("${HOOK}")]?.(V8CoverageProvider.prototype, typeof WRAPPER_LENGTH == "number" ? WRAPPER_LENGTH : 0);`
    : text;
}

/** Gives the sources with their probes blanked, and takes the ranges that hold only probes out of `functions`. */
function withoutProbes(sources: Sources, wrapperLength: number, functions: FunctionCoverage[]): Sources {
  const field = "code" in sources ? "code" : "source";
  const given = sources[field] ?? "";
  // A trace moves the user's statements into blocks of its own, and older providers count V8's blocks as they are.
  if (given.includes(".$follow(") || (field === "source" && given.includes(PROBE_GLOBAL)))
    noteHost("Vitest", "measured");
  const code = replaceHidden(given, (replaced, start, end) =>
    replaced ? replaced.padEnd(end - start) : given.slice(start, end).replace(/[^\n]/g, " "),
  );
  const isUsers = ({ startOffset, endOffset }: FunctionCoverage["ranges"][0]): boolean =>
    /\S/.test(code.slice(Math.max(0, startOffset - wrapperLength), endOffset - wrapperLength));
  for (const fn of functions) fn.ranges = fn.ranges.filter((range, index) => index === 0 || isUsers(range));
  return { ...sources, [field]: code };
}

/** Before Vitest 3, the wrapper round each module has a constant length. */
function hideProbes(provider: Provider, constantLength: number): void {
  const { remapCoverage, convertCoverage, getSources } = provider;
  if (remapCoverage) {
    provider.remapCoverage = function (url, wrapperLength, sources, functions) {
      return remapCoverage.call(
        this,
        url,
        wrapperLength,
        withoutProbes(sources, wrapperLength, functions),
        functions,
      );
    };
    return;
  }
  const lengths = new WeakMap<object, number | undefined>();
  provider.convertCoverage = function (coverage, ...rest) {
    for (const { functions, startOffset } of coverage.result) lengths.set(functions, startOffset);
    return convertCoverage.call(this, coverage, ...rest);
  };
  provider.getSources = async function (...args) {
    const functions = args.findLast(Array.isArray) ?? [];
    return withoutProbes(
      await getSources.apply(this, args),
      lengths.get(functions) ?? constantLength,
      functions,
    );
  };
}

export function hookVitestCoverage(): void {
  Reflect.defineProperty(process, Symbol.for(HOOK), { value: hideProbes, configurable: true });
}
