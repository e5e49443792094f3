import { isTestFile } from "../../../protocol/changes.js";
import type { Origin, PackedLink } from "../../../protocol/origin.js";

// Chooses the rows of a chain: the lines nearest to a value, each once.

/** A chain shows its nearest rows, and then the rarest of some more. */
const [NEAREST_ROWS, MOST_ROWS, MOST_CONSIDERED] = [4, 8, 40];
/** What a step to a branch costs, where a step to another line of data costs 1. For a constant it is free. */
const BRANCH_COST = 2.5;
/** Most conditions that did not hold are guards that every call passes, so they cost more. */
const UNMET_COST = 4.5;

export interface ChainRow {
  file: string;
  line: number;
  /** The links of that line that were evaluated together, the last first. */
  links: PackedLink[];
  /** Those of them that have the line's own value: the ones that hand it on, and last the one that made it. */
  run: PackedLink[];
  isEnd: boolean;
}

const placeOf = ({ file, line }: PackedLink): string => `${file}:${line}`;
const isShown = (link: PackedLink): boolean =>
  link.line !== undefined && (link.role !== "copy" || link.isEnd === true);

/** Gives the share of passing tests that ran a line. */
export type Rarity = (file: string, line: number) => number;

/** The test's own lines come last. */
function choose(rows: ChainRow[], shareOf: Rarity): ChainRow[] {
  const own = rows.filter(({ file }) => !isTestFile(file));
  const further = own.slice(NEAREST_ROWS).map((row) => ({ row, share: shareOf(row.file, row.line) }));
  const rarest = further.sort((a, b) => a.share - b.share).map(({ row }) => row);
  const best = [...new Set([...own.slice(0, NEAREST_ROWS), ...rarest, ...rows])].slice(0, MOST_ROWS);
  return rows.filter((row) => best.includes(row));
}

export function chainOf(origin: Origin, shareOf: Rarity = () => 1): { rows: ChainRow[]; hasMore: boolean } {
  /** For each line, the links of its nearest visit: those that follow one another on that line. */
  const rows = new Map<string, PackedLink[]>();
  const seen = new Set<number>();
  const pending = [{ index: 0, cost: 0, visit: [] as PackedLink[] }];
  for (let next; (next = pending.sort((a, b) => a.cost - b.cost).shift());) {
    const { index, cost, visit } = next;
    const link = origin[index];
    if (!link || seen.has(index)) continue;
    seen.add(index);
    visit.push(link);
    const place = placeOf(link);
    if (isShown(link) && !rows.has(place) && rows.size < MOST_CONSIDERED) rows.set(place, visit);
    const add = (other: number, step: number): void => {
      const isSameLine = placeOf(origin[other] as PackedLink) === place;
      pending.push({ index: other, cost: cost + (isSameLine ? 0 : step), visit: isSameLine ? visit : [] });
    };
    const branchCost = origin[link.control ?? -1]?.isUnmet ? UNMET_COST : BRANCH_COST;
    if (link.control !== undefined) add(link.control, link.role === "constant" ? 0 : branchCost);
    for (const input of link.inputs) add(input, rows.get(place) === visit ? 1 : 0);
  }
  const nearest = [...rows.values()].map((links) => {
    const { file = "", line = 0 } = links[0] as PackedLink;
    const run = links.slice(0, 1);
    // The loop also reaches the links that it adds.
    for (const { role, inputs } of run) {
      const source = origin[inputs[0] ?? -1];
      if (role === "copy" && source && links.includes(source) && !run.includes(source)) run.push(source);
    }
    return { file, line, links, run, isEnd: links.some(({ isEnd }) => isEnd) };
  });
  return { rows: choose(nearest, shareOf), hasMore: rows.size > MOST_ROWS };
}
