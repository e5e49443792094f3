import { readFromRun } from "../../protocol/run-cache.js";
import type { LinkSite } from "../../protocol/links.js";
import { recorders } from "../call-tree/recorder.js";
import { reportOwnError } from "../output/print.js";
import { mayRun, resetBudget, UNLIMITED, type Runner } from "./budget.js";
import { latest } from "./call.js";
import { Frame, type Followed } from "./frame.js";
import { landmarks } from "./landmarks.js";
import { useRingFor } from "./link.js";
import { addModule, type Module, type Scope } from "./variables.js";

const MOST_GUARDED = 8;

/** One function of a file with links. Instrumented code uses `left` and `enter`. */
class LinkProbe implements Runner {
  left = UNLIMITED;
  runs = 0;
  renewal = 0;

  constructor(
    private readonly module: Module,
    private readonly fn: Followed,
  ) {}

  enter(outer: Scope | false | undefined, values: unknown[]): Frame | undefined {
    // A recorder may call a built-in that the program has wrapped.
    if (recorders.areBusy) return undefined;
    try {
      recorders.areBusy = true;
      this.left = UNLIMITED;
      if (this.fn.index > 0 && !mayRun(this)) return undefined;
      return new Frame(this.module, this.fn, outer || undefined, values);
    } catch (error) {
      reportOwnError(error);
      return undefined;
    } finally {
      recorders.areBusy = false;
    }
  }
}

function completeSites(sites: LinkSite[]): void {
  for (const site of sites) {
    site.names = [...site.inputs, ...(site.isUpdate ? [site.target as number] : [])].map(
      (id) => sites[id]?.text,
    );
    for (const id of site.inputs) (sites[id] as LinkSite).isInput = true;
    if (site.kind !== "call" && site.kind !== "throw") continue;
    for (let test = sites[site.control ?? -1]; test; test = sites[test.control ?? -1])
      if ((test.guarded ??= []).length < MOST_GUARDED) test.guarded.push(site);
  }
}

const programs = new Map<string, LinkProbe[]>();

/** What a file with links starts with. `data` is a `LinkedProgram` as JSON, or its key in the run's cache. */
export function $links(data: string): LinkProbe[] | undefined {
  const json = programs.has(data) ? undefined : data.startsWith("{") ? data : readFromRun(data);
  if (json) {
    const module = JSON.parse(json) as Module;
    let file: string | undefined;
    for (const site of module.functions.flatMap(({ sites }) => sites)) file = site.file ??= file;
    for (const { sites } of module.functions) completeSites(sites);
    addModule(module);
    const probes = module.functions.map(
      (fn, index) => new LinkProbe(module, { ...fn, index, mark: `${module.list}[${index}]` }),
    );
    programs.set(data, probes);
  }
  return programs.get(data);
}

/** A test has started or ended, and `openTests` are now running. */
export function noteTests(openTests: number, isStart: boolean): void {
  useRingFor(openTests, isStart);
  if (!isStart) return;
  latest.subject = latest.missing = latest.call = undefined;
  landmarks.clear();
  resetBudget();
}
