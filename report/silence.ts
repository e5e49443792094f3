import { measuredText, type MeasuringHost } from "../protocol/coverage.js";
import type { HostStage, PlaceStage, RunEvent } from "../protocol/events.js";
import type { Recording } from "../protocol/recording.js";
import type { Place } from "../syntax/probes/places.js";

export type NamedPlace = Pick<Place, "index" | "kind" | "text" | "isUnchecked">;

const NEEDS_PLUGIN = "it needs dbg-scan's plugin, in a build that does not strip";
const REMEDIES: Record<string, string> = {
  jest: "this version is not known",
  vitest: "this version is not known",
  vite: "only its development server is, and only in the versions that are known",
  next: "only the code that its server has run in Node is. For the page's, add dbg-scan/loader to next.config",
  "Vitest's browser mode": "its tests run in a page, and --failed does not reach them",
  "require(esm)": "this version of Node does not show what a required module imports",
};

const MOST_NAMED = 3;

/** What to say at once of a test runner whose tests we cannot follow. */
export function unfollowedText({ name, version, reach }: RunEvent & { type: "runner" }): string {
  const rest =
    reach === "nothing"
      ? "so this run will have no report"
      : "so only a process or a server that fails will have a report";
  return `we cannot follow the tests of ${[name, version].filter(Boolean).join(" ")}, ${rest}. We follow Jest 27 or later, Vitest, Mocha 9 or later, and node --test`;
}

/** Knows how far each place has got and which hosts were reached, and so can say why something printed nothing. */
export class Silence {
  /** Whether some process was stopped before it had ended. */
  wasStopped = false;
  readonly #stages = new Map<number, Set<PlaceStage>>();
  readonly #hosts: Record<HostStage, Set<string>> = {
    started: new Set(),
    hooked: new Set(),
    unseen: new Set(),
    measured: new Set(),
  };
  readonly #skipped = new Set<string>();
  #hasRunner = false;
  /** The places that are in the report of some failure. */
  readonly #reported = new Set<number | undefined>();

  constructor(
    private readonly places: NamedPlace[],
    private readonly isFailedOnly: boolean,
  ) {}

  hear(event: RunEvent & { type: "place" | "host" | "skipped" | "runner" }): void {
    if (event.type === "host") this.#hosts[event.stage].add(event.host);
    else if (event.type === "skipped") this.#skipped.add(event.name);
    else if (event.type === "runner") this.#hasRunner ||= !event.reach;
    else
      this.#stages.set(
        event.place,
        (this.#stages.get(event.place) ?? new Set<PlaceStage>()).add(event.stage),
      );
  }

  /** Whether some process has run with no probes, for the sake of its coverage. */
  get isMeasured(): boolean {
    return this.#hosts.measured.size > 0;
  }

  notePrinted(recording: Recording | undefined): void {
    for (const { place } of recording?.records ?? []) this.#reported.add(place);
    for (const { probe } of recording?.sites ?? []) if (!probe?.isUnlisted) this.#reported.add(probe?.place);
  }

  /** Why files may have been loaded without our seeing it. `files` names them, and `they` stands for that name. */
  #unreachedHosts(files: string, they: string): string | undefined {
    const { hooked } = this.#hosts;
    const started = [...this.#hosts.started].sort();
    const other = started.find((host) => host === "bun" || host === "deno");
    if (other) return `${other} could not be reached: only Node is`;
    if (started.length === 0)
      return "the command could not be reached: it started no Node process that kept NODE_OPTIONS";
    const missed = started.find((host) => host !== "Node" && !hooked.has(host));
    if (missed) return `${missed} could not be reached: ${REMEDIES[missed] ?? NEEDS_PLUGIN}`;
    const unseen = [...this.#hosts.unseen].sort().slice(0, MOST_NAMED).join(" or ");
    return unseen
      ? `we did not see ${files} load, but ${they} may have run where we cannot see: through ${unseen}`
      : undefined;
  }

  #reasonFor({ index, kind, isUnchecked }: NamedPlace, status: number): string | undefined {
    const has = (stage: PlaceStage): boolean => this.#stages.get(index)?.has(stage) === true;
    // The process that met a file or a value that it had to refuse has said why.
    if (has("refused") && (kind === "watch" || !has("reached"))) return undefined;
    if (this.isFailedOnly && has("held") && !has("failed") && (kind !== "watch" || has("printed")))
      return status === 0 || this.#reported.has(index) || this.wasStopped
        ? undefined
        : "it ran only in passing tests, or outside any test. To see those calls, leave out --failed";
    if (has("printed"))
      return has("limited") && !has("counted") ? "it printed no more after DBG_REPEATS records" : undefined;
    if (has("failed"))
      return has("held")
        ? "it was reached, but its expression threw"
        : "it was reached, but its condition threw, and never held";
    if (has("held") && kind === "watch")
      return "it was watched, and no change was seen. We cannot see private fields or closures: for those, watch a getter or a call that reads them";
    if (has("held") && this.wasStopped)
      return "it was reached, but its process was stopped before that call had ended";
    if (has("held")) return "it was reached, but had nothing to print, or DBG has switched printing off";
    if (has("reached")) return "it was reached, but its condition never held";
    if (has("bundled") && !this.#hosts.hooked.has("page"))
      return "it is in the bundle, and prints where that runs, such as the browser's console";
    if (has("loaded")) return "its file was loaded, but it was never reached";
    if (has("dropped"))
      return "its file was loaded, but a compiler has dropped that code or merged it with other code";
    return (
      this.#unreachedHosts("its file", "it") ??
      (isUnchecked ? "no file that was loaded has such a place" : "its file was never loaded")
    );
  }

  /** What to say after the run. `status` is that of the command. */
  reasons(status: number): string[] {
    const { places, isFailedOnly } = this;
    const [{ started, measured }, skipped] = [this.#hosts, this.#skipped];
    if (this.isMeasured) return [...measured].map((host) => measuredText(host as MeasuringHost));
    const anyPlace = (...stages: PlaceStage[]): boolean =>
      [...this.#stages.values()].some((own) => stages.some((stage) => own.has(stage)));
    const isUnreached = (status !== 0 && !anyPlace("held")) || started.has("Vitest's browser mode");
    const unreached =
      places.length === 0 && isUnreached && this.#unreachedHosts("the project's files", "they");
    const others = skipped.size > MOST_NAMED ? `, and ${skipped.size - MOST_NAMED} more` : "";
    return [
      ...places.map((place) =>
        this.#reasonFor(place, status)?.replace(/^/, () => `--${place.kind} ${place.text}: `),
      ),
      unreached && `--${isFailedOnly ? "failed" : "request"}: ${unreached}`,
      skipped.size > 0 &&
        `a compiler moves functions with a directive such as "use server", so these have no row: ${[...skipped].slice(0, MOST_NAMED).join(", ")}${others}`,
      !isFailedOnly &&
        status !== 0 &&
        anyPlace("folded", "limited") &&
        this.#hasRunner &&
        "some calls were folded. To see only those of the tests that fail, add --failed",
    ].filter((reason) => typeof reason === "string");
  }
}
