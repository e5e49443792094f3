import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const { resolve } = createRequire(import.meta.url);

// Loading extra certificates slows every start of Node, which would flatter some ratios and spoil others.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(?:NODE_|DBG)/.test(name)));

export const packageFolder = (name) => dirname(resolve(`${name}/package.json`));
export const benchPath = (name) => join(import.meta.dirname, name);

export const hostPath = (name) => join(import.meta.dirname, "../test/hosts/node_modules", name);

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function run([command, ...args], options = {}) {
  const result = spawnSync(command, args, {
    encoding: "utf8",
    maxBuffer: Infinity,
    ...options,
    env: { ...env, ...options.env },
  });
  if (result.error || result.status > 1)
    throw result.error ?? new Error(`${command} failed: ${result.stderr}`);
  return result;
}

/** The median milliseconds of each job. They take turns, and turns to go first, so that a busy spell slows them all alike. */
export function race(jobs, rounds) {
  const times = jobs.map(() => []);
  for (let round = -1; round < rounds; round++) {
    for (const turn of jobs.keys()) {
      const index = (turn + round + 1) % jobs.length;
      const start = performance.now();
      jobs[index]();
      if (round >= 0) times[index].push(performance.now() - start);
    }
  }
  return times.map(median);
}

/** One line of the report. */
export function row(what, ours, beside, theirs, unit) {
  const figure = (value) => `${Number(value.toPrecision(3))} ${unit}`;
  const ratio = ours / theirs;
  return [what, figure(ours), beside, figure(theirs), `${Number(ratio.toPrecision(3))}×`];
}

/** The most megabytes that any one process of a command took. It needs GNU `time`. */
export function peakOf(words, options) {
  const { stderr } = run(["/usr/bin/time", "-f", "%M", ...words], options);
  return Number(/\d+(?=\n$)/.exec(stderr)) / 1024;
}
