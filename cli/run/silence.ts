import type { PlaceStage } from "../../syntax/probes/marks.js";
import type { Place } from "../../syntax/probes/places.js";

const NEEDS_PLUGIN = "it needs dbg-scan's plugin, in a build that does not strip";
const REMEDIES: Record<string, string> = {
  jest: "this version is not known",
  vitest: "this version is not known",
  vite: "only its development server is, and only in the versions that are known",
  next: "only the code that its server has run in Node is. For the page's, add dbg-scan/loader to next.config",
  "require(esm)": "this version of Node does not show what a required module imports",
};

const namesOf = (marks: Set<string>, kind: string): string[] =>
  [...marks].flatMap((name) => (name.endsWith(`.${kind}`) ? name.slice(0, -kind.length - 1) : []));

/** Why files may have been loaded without our seeing it. `files` names them, and `they` stands for that name. */
function unreachedHosts(marks: Set<string>, files: string, they: string): string | undefined {
  const started = namesOf(marks, "started");
  const other = started.find((host) => host === "bun" || host === "deno");
  if (other) return `${other} could not be reached: only Node is`;
  if (started.length === 0)
    return "the command could not be reached: it started no Node process that kept NODE_OPTIONS";
  const missed = started.find((host) => host !== "Node" && !marks.has(`${host}.hooked`));
  if (missed) return `${missed} could not be reached: ${REMEDIES[missed] ?? NEEDS_PLUGIN}`;
  const unseen = namesOf(marks, "unseen").slice(0, 3).join(" or ");
  return unseen
    ? `we did not see ${files} load, but ${they} may have run where we cannot see: through ${unseen}`
    : undefined;
}

function reasonFor({ index, isUnchecked }: Place, marks: Set<string>): string | undefined {
  const has = (stage: PlaceStage): boolean => marks.has(`${index}.${stage}`);
  if (has("printed"))
    return has("limited") && !has("counted") ? "it printed no more after DBG_REPEATS records" : undefined;
  if (has("failed"))
    return has("held")
      ? "it was reached, but its expression threw"
      : "it was reached, but its condition threw, and never held";
  if (has("held")) return "it was reached, but had nothing to print, or DBG has switched printing off";
  if (has("reached")) return "it was reached, but its condition never held";
  if (has("bundled") && !marks.has("page.hooked"))
    return "it is in the bundle, and prints where that runs, such as the browser's console";
  // The process that met the file has said why.
  if (has("refused")) return undefined;
  if (has("loaded")) return "its file was loaded, but it was never reached";
  if (has("dropped"))
    return "its file was loaded, but a compiler has dropped that code or merged it with other code";
  return (
    unreachedHosts(marks, "its file", "it") ??
    (isUnchecked ? "no file that was loaded has such a place" : "its file was never loaded")
  );
}

/** What to say after the run, from the marks that the command's processes have left. */
export function remarksOn(
  places: Place[],
  marks: Set<string>,
  isFailedOnly: boolean,
  status: number,
): string[] {
  const remarks = places.flatMap((place) => {
    // Under `--failed`, a place that only passing tests have reached is meant to be silent.
    const reason =
      isFailedOnly && marks.has(`${place.index}.held`) && !marks.has(`${place.index}.failed`)
        ? undefined
        : reasonFor(place, marks);
    return reason ? [`--${place.kind} ${place.text}: ${reason}`] : [];
  });
  const unreached =
    places.length === 0 &&
    status !== 0 &&
    !marks.has("0.held") &&
    unreachedHosts(marks, "the project's files", "they");
  if (unreached) remarks.push(`--failed: ${unreached}`);
  const hasFolded = namesOf(marks, "folded").length + namesOf(marks, "limited").length > 0;
  if (!isFailedOnly && status !== 0 && hasFolded && marks.has("tests.happened"))
    remarks.push("some calls were folded. To see only those of the tests that fail, add --failed");
  return remarks;
}
