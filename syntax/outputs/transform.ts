import type { SourceMapPayload } from "node:module";
import { resolve } from "node:path";
import { ownGlobalText, projectOf } from "../project/project.js";
import { findInUnit, type Mention } from "../find/markup-uses.js";
import { mentionsDbg, nameMaker } from "../find/names.js";
import type { RewriteContext } from "../instrument/context.js";
import { isInVueTemplate } from "../instrument/runtime-access.js";
import { Lines, type Position } from "../read/lines.js";
import { readUnits, type Unit } from "../read/units.js";
import { displayPath } from "../sites/origins.js";
import { mapLibrary, mapNamedIn, readMap, usableMap } from "../maps/read.js";
import { editsFor } from "../text/edits.js";
import { byPlace, combined, narrowed, splice, type Edit } from "../tree/splice.js";
import { Changes } from "../tree/changes.js";
import { rangeOf } from "../tree/tree.js";
import { isInNodeModules } from "../project/node-modules.js";
import type { PluginOptions } from "./options.js";
import { injectGlobals, injectRecorder, injectTemplateAccess, type TextFormat } from "./inject-runtime.js";
import { globalsIn, mayRefresh, rewrite } from "./rewrite.js";
import { formatOfPackage, formatShown, runtimeFor, type Format } from "./runtime-link.js";
import { assertionsIn, assertionsInPlace } from "../record/assertions.js";
import { guard } from "../probes/guard.js";
import type { ProbeRun } from "../probes/probe-run.js";
import { hidden } from "../record/hidden.js";
import { injectCurrent } from "../probes/inject.js";
import type { Injection } from "../probes/injection.js";
import { COVERAGE_HINT, NO_QUOTE } from "../record/insertions.js";

export { findInUnit, readMap, readUnits };
export { checkOptions } from "./options.js";
export { withInlineMap } from "../maps/comment.js";
export type { SourceMapPayload };

/** The first and the last line of an import, which are the only ones that a probe can share. */
const NAMED_IMPORT = /\bimport\b(?! ?[(.])|\bexport ?\{|\bfrom ?["']/g;

export interface Request {
  file: string;
  options: PluginOptions & { strip: boolean };
  /** The run whose places get probes. */
  run?: ProbeRun;
  /** A file name that tells the language, where the text is not what `file` holds, such as a compiled component. */
  parseAs?: string;
  /** How the host will run the file, if it knows. */
  format?: TextFormat;
  /** How it runs one whose text does not show. By default, as the nearest package.json says. */
  defaultFormat?: TextFormat;
  /** Where to load the runtime from, if the host has its own way. */
  runtime?(format: Format): string;
  /** Whether the text goes straight to the engine, with no compiler after us. */
  isFinal?: boolean;
  /** Whether a compiler after us may check its types. */
  mayBeChecked?: boolean;
  /** The text's source map, as the host has it. */
  inputMap?: unknown;
  /** The file's own text, if a loader has compiled that and has given no map. Then no statement has a line. */
  compiledFrom?: string;
  /** Whether to leave a file with no probe alone, and undeclared names too, as in a project that does not use us. */
  probesOnly?: boolean;
  /** Whether the process that will run the text has given probes their runtime. */
  hasProbeRuntime?: boolean;
  /** Whether no compiler comes after us, so that comments can mark our edits for `toString` to leave out. */
  hidesProbes?: boolean;
  /** Whether Istanbul has been here already, if it runs at all, so that the probes need no hints for it. */
  isAfterCoverage?: boolean;
  /** Whether another of our plugins puts the probes in. */
  skipsProbes?: boolean;
  warn?(message: string): void;
}

export interface Transformed {
  code: string;
  /** From the code to the text that was given. */
  map(): SourceMapPayload;
  /** From the code to the sources of that text. */
  fullMap(): SourceMapPayload;
}

/** A production build that would throw at run time. */
class UnstrippedError extends Error {}

const BARE_CALL = /(?<![\w$.])(?:pretty_|format_)?dbg(?:\.\w+)?\(/;
/** The forms whose instrumented code keeps the types that it had. The others take apart what TypeScript knew. */
const KEEPS_TYPES =
  /^(?:(?:pretty_)?dbg|dbg\.(?:hex|oct|bin|json|tree|type|all|changed|stack|why|define|configure))$/;

class Transform {
  losesTypes = false;
  readonly #lines: Lines;
  readonly #root: string;
  readonly #freshName: () => string;

  constructor(
    private readonly text: string,
    private readonly request: Request,
    private readonly injection: Injection | undefined,
    readonly inputMap: SourceMapPayload | undefined,
  ) {
    this.#lines = new Lines(text);
    this.#root = resolve(request.options.root ?? injection?.places[0]?.root ?? ".");
    this.#freshName = nameMaker(text);
  }

  at(offset: number, message: string): string {
    const { line, column } = this.#lines.positionOf(offset);
    return `dbg-scan: ${displayPath(this.request.file, this.#root)}:${line}:${column}: ${message}`;
  }

  /** Where an offset was before any probe was injected. */
  positionOf(offset: number): Position {
    return this.injection?.originalPosition(offset) ?? this.#lines.positionOf(offset);
  }

  warn(offset: number, message: string): void {
    (this.request.warn ?? console.warn)(this.at(offset, message));
  }

  editsIn(unit: Unit): Edit[] {
    const { request, text, injection } = this;
    const { file, options, probesOnly } = request;
    const { part, program } = unit;
    const source = injection?.hiddenIn(unit.source) ?? unit.source;
    const [findings, mentions] = findInUnit(unit, {
      // An undeclared `dbg` in a dependency is some global of its own.
      globals: options.globals !== false && !probesOnly && !isInNodeModules(file),
      project: projectOf(file, this.#root, (name, definer) =>
        (request.warn ?? console.warn)(`dbg-scan: ${ownGlobalText(name, displayPath(definer, this.#root))}`),
      ),
    });
    const hasProbes = [...findings.uses.map(({ path }) => path.node), ...program.body.slice(0, 1)].some(
      (node) => injection?.siteAt(node),
    );
    if (!hasProbes && findings.uses.length + findings.imports.size + mentions.length === 0) return [];
    const from = (format: Format): string => request.runtime?.(format) ?? runtimeFor(file, format, true);
    const shown = part
      ? part.role === "classic"
        ? "classic"
        : "module"
      : formatShown(findings, request.parseAs ?? file, text);
    const context: RewriteContext = {
      file,
      root: this.#root,
      findings,
      source,
      part,
      inputMap: this.inputMap,
      changes: new Changes(),
      mayRefresh: !request.isFinal && !part && mayRefresh(file, text),
      injection,
      positionOf: (node) =>
        probesOnly && request.compiledFrom !== undefined
          ? (injection?.positions.get(injection.originalOffset(rangeOf(node).start)) ?? {
              line: 0,
              column: 0,
            })
          : this.positionOf(rangeOf(node).start),
      commonJsRuntime: () => from("commonjs"),
      freshName: this.#freshName,
      warn: (node, message) => this.warn(rangeOf(node).start, message),
    };
    const inTemplate = findings.uses.find((use) => isInVueTemplate(use, context));
    const obstacle = inTemplate && !options.strip ? part?.component.whyNoRuntime?.() : undefined;
    if (inTemplate && obstacle)
      context.warn(
        inTemplate.path.node,
        `${obstacle}, a template cannot reach the runtime, so its calls are left out`,
      );
    const strip = options.strip || obstacle !== undefined;
    const hasTrace = findings.uses.some(({ name }) => name === "dbg.trace");
    // What is left of a span may call its work "if it is a function", which TypeScript refuses for a promise.
    this.losesTypes ||= findings.uses.some(({ name }) =>
      strip ? name === "dbg.span" : !KEEPS_TYPES.test(name),
    );
    const names = [
      ...new Set([
        ...globalsIn(rewrite(context, { ...options, strip }, mentions)),
        ...this.#globalsMentioned(mentions, unit),
      ]),
    ];
    const known = part || shown === "module" ? shown : request.format;
    const format = known ?? shown ?? request.defaultFormat ?? formatOfPackage(file);
    const added =
      names.length > 0
        ? injectGlobals(names, format, from, context, request.isFinal === true && /js$/.test(file))
        : [];
    const isBundled = hasProbes && !request.hasProbeRuntime;
    // The runtime that a classic script is given holds the recorder too.
    if ((isBundled || (hasTrace && !strip)) && !(format === "classic" && names.length > 0))
      added.push(...injectRecorder(format, from, context));
    for (const { index } of (isBundled && injection?.places) || []) request.run?.notePlace(index, "bundled");
    if (inTemplate && !strip) added.push(injectTemplateAccess(context));
    return [
      ...mergeNewScripts(added),
      ...editsFor(program, context.changes, unit.source, this.#lines, hasProbes ? COVERAGE_HINT : ""),
    ];
  }

  #globalsMentioned(mentions: Mention[], { part }: Unit): string[] {
    for (const { start, name, isGlobal } of this.request.options.strip ? mentions : []) {
      const problem = `this use of ${name} is in markup that could not be parsed, so it cannot be stripped`;
      if (isGlobal && !part?.component.seesScripts)
        throw new UnstrippedError(this.at(start, `${problem}, and it would throw. Remove it by hand.`));
      this.warn(start, `${problem} and the build still needs the package`);
    }
    return mentions.flatMap(({ local, isGlobal }) =>
      isGlobal && part?.component.seesScripts ? [local] : [],
    );
  }
}

/** A component with no script gets one, however many things it needs. */
function mergeNewScripts(edits: Edit[]): Edit[] {
  const [first, ...others] = edits;
  if (!first?.text.startsWith("<script>")) return edits;
  const text = others.reduce(
    (all, next) =>
      all.replace(/(?: export default \{\};)?<\/script>$/, "") + next.text.slice("<script>".length),
    first.text,
  );
  return [{ ...first, text }];
}

/** The text of one file with its calls instrumented or stripped, and all else as it was. Gives nothing if that is the same. */
export function transform(given: string, request: Request): Transformed | undefined {
  const work = (): Transformed | undefined => transformText(given.replace(/^\uFEFF/, ""), request);
  return request.options.strip ? work() : guard(given, request, work);
}

function transformText(written: string, request: Request): Transformed | undefined {
  const { file, options } = request;
  const givenMap = request.inputMap ? usableMap(request.inputMap, file) : undefined;
  const injection =
    options.strip || request.skipsProbes
      ? undefined
      : injectCurrent(written, { ...request, inputMap: givenMap });
  if (!injection && (request.probesOnly || isInNodeModules(file) || !mentionsDbg(written))) return undefined;
  const text = injection?.text ?? written;
  const inputMap = givenMap ?? injection?.inputMap ?? mapNamedIn(text, file);
  const work = new Transform(text, request, injection, inputMap);
  // The probes of a plan are whole as they are injected.
  const isDone = request.hasProbeRuntime && injection && !injection.hasCalls && !mentionsDbg(written);
  let units: Unit[];
  try {
    units = isDone
      ? []
      : readUnits(
          injection?.skimmed ?? text,
          request.parseAs ?? file,
          request.format === "module" ? { sourceType: "module" } : undefined,
        );
  } catch (error) {
    if (injection) throw error;
    const { message, pos = 0 } = error as Error & { pos?: number };
    const problem = `the file is left as it is: ${message.replace(/ \(\d+:\d+\)$/, "")}`;
    const call = options.globals === false || text.includes("dbg-scan") ? -1 : text.search(BARE_CALL);
    if (options.strip && call >= 0 && !request.isFinal)
      throw new UnstrippedError(
        `${work.at(pos, problem)}\n${work.at(call, "so this call cannot be stripped, and would throw. Remove it by hand.")}`,
      );
    // If the mistake is real, the host reports it in its own way.
    return void work.warn(pos, problem);
  }
  const programs = injection?.code.programs ?? units.map(({ program }) => program);
  const assertions = request.isFinal && !options.strip ? assertionsIn(programs, written) : [];
  const all = units.flatMap((unit) => work.editsIn(unit));
  if (all.length === 0 && !injection) return undefined;
  let code = text;
  let edits: Edit[] = injection?.edits ?? [];
  const apply = (next: Edit[]): void => {
    if (next.length === 0) return;
    code = splice(code, next);
    edits = combined(edits, next, written.length, code);
  };
  apply(narrowed(all.sort(byPlace), text));
  if (request.hidesProbes && injection) {
    const lineOf = (offset = -1): number => (offset < 0 ? 0 : injection.code.lines.positionOf(offset).line);
    // Node finds the file of a missing export in its own quote of the line, and without that throws another error.
    const importLines = new Set(Array.from(written.matchAll(NAMED_IMPORT), ({ index }) => lineOf(index)));
    edits = narrowed(edits, written).map((edit, index, others) => {
      const added = request.isAfterCoverage ? edit.text.replaceAll(COVERAGE_HINT, "") : edit.text;
      const line = lineOf(edit.start);
      const isFirst =
        request.isFinal && !request.isAfterCoverage && lineOf(others[index - 1]?.start) !== line;
      const marked = importLines.has(line)
        ? added.replaceAll(NO_QUOTE, "")
        : (isFirst ? NO_QUOTE : "") + added;
      return { ...edit, text: hidden(marked, written.slice(edit.start, edit.end)) };
    });
    code = splice(written, edits);
  }
  apply(assertionsInPlace(assertions, written, code));
  if (
    (injection || work.losesTypes) &&
    request.mayBeChecked &&
    /\.[cm]?tsx?$/.test(file) &&
    !text.startsWith("#!")
  )
    apply([{ start: 0, end: 0, text: "// @ts-nocheck\n" }]);
  return { code, ...mapsFor(written, edits, file, inputMap) };
}

function mapsFor(
  text: string,
  edits: Edit[],
  file: string,
  inputMap: SourceMapPayload | undefined,
): Omit<Transformed, "code"> {
  const map = (): SourceMapPayload =>
    (require("../maps/edit-map.js") as typeof import("../maps/edit-map.js")).mapFor(text, edits, file);
  const fullMap = (): SourceMapPayload => {
    try {
      return inputMap ? mapLibrary().compose(map(), inputMap) : map();
    } catch {
      // A map that cannot be read counts as no map.
      return map();
    }
  };
  return { map, fullMap };
}
