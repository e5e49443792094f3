import type { SourceMapPayload } from "node:module";
import { noteHost } from "../../protocol/channel.js";
import { mapLibrary } from "../../syntax/maps/read.js";
import type { Transformed } from "../../syntax/outputs/transform.js";
import { Lines, type Position } from "../../syntax/read/lines.js";

// Jest measures the text with probes in it. What they add is taken out of each test file's result.

interface IstanbulFile {
  statementMap: Record<string, { start: Position }>;
  s: Record<string, number>;
  inputSourceMap?: SourceMapPayload;
}

interface V8File {
  codeTransformResult?: { code: string; compilerMap?: SourceMapPayload; wrapperLength?: number };
  result: { url: string; functions: { ranges: { startOffset: number; endOffset: number }[] }[] };
}

export interface Runtime {
  _testPath?: string;
  getAllCoverageInfoCopy(): Record<string, IstanbulFile> | undefined;
  getAllV8CoverageInfoCopy(): V8File[];
}

/** Leads from a position in what a compiler has made of the text with probes to an offset of that text. */
function offsetFinder({ code }: Transformed, map: SourceMapPayload | undefined): (at: Position) => number {
  const lines = new Lines(code);
  return (at) => {
    const position = map ? mapLibrary().mappingAt(map, at) : at;
    return position ? lines.offsetOf(position) : -1;
  };
}

/** All else that probes add has a comment that tells Istanbul to pass over it. On a `try` that would hide the body too. */
function mendStatements(file: IstanbulFile, probed: Transformed): void {
  const offsetOf = offsetFinder(probed, file.inputSourceMap);
  for (const [id, { start }] of Object.entries(file.statementMap)) {
    const offset = offsetOf({ line: start.line, column: start.column + 1 });
    if (probed.isWritten(offset) || !probed.code.startsWith("try", offset)) continue;
    Reflect.deleteProperty(file.statementMap, id);
    Reflect.deleteProperty(file.s, id);
  }
  file.inputSourceMap &&= probed.mapFrom(file.inputSourceMap);
}

/** Keeps the ranges that hold a word of the user's. */
function mendRanges({ codeTransformResult: compiled, result }: V8File, probed: Transformed): void {
  if (!compiled) return;
  const { code, compilerMap, wrapperLength = 0 } = compiled;
  const [lines, offsetOf] = [new Lines(code), offsetFinder(probed, compilerMap)];
  const isUsers = ({ startOffset, endOffset }: V8File["result"]["functions"][0]["ranges"][0]): boolean => {
    const start = Math.max(0, startOffset - wrapperLength);
    for (const { index } of code.slice(start, endOffset - wrapperLength).matchAll(/[\w$]+|["'`[]/g)) {
      const offset = offsetOf(lines.positionOf(start + index));
      if (offset < 0 || (probed.isWritten(offset) && !/[};]/.test(probed.code.charAt(offset)))) return true;
    }
    return false;
  };
  result.functions = result.functions.flatMap((own) => {
    const [whole, ...blocks] = own.ranges;
    return whole && isUsers(whole) ? { ...own, ranges: [whole, ...blocks.filter(isUsers)] } : [];
  });
}

/** Istanbul counts probes only if it `seesProbes`: if they went in before Jest compiled the file. */
export function mendCoverage(
  runtime: Runtime,
  probedAt: (file: string) => Transformed | undefined,
  seesProbes: boolean,
): void {
  const { getAllCoverageInfoCopy: byIstanbul, getAllV8CoverageInfoCopy: byV8 } = runtime;
  const mend = <T>(path: string, file: T, work: (file: T, probed: Transformed) => void): void => {
    const probed = probedAt(path);
    try {
      if (probed) work(file, probed);
    } catch {
      // This version of Jest has another form of result. It then counts the probes too.
    }
  };
  runtime.getAllCoverageInfoCopy = () => {
    const all = byIstanbul.call(runtime);
    for (const [path, file] of Object.entries((seesProbes && all) || {})) mend(path, file, mendStatements);
    return all;
  };
  runtime.getAllV8CoverageInfoCopy = () => {
    const all = byV8.call(runtime);
    for (const file of all) mend(file.result.url, file, mendRanges);
    // V8 counts blocks, and the `try` of a probe has merged some of those.
    if (all.some(({ result }) => probedAt(result.url))) noteHost("Jest", "measured");
    return all;
  };
}
