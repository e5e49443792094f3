// Runs under `register`, with stderr on a file. Prints its figures as JSON.
const { dbg } = require("dbg-scan");
const { median, race } = require(`${process.env.BENCH}/measure.js`);

function traced(count, isOn) {
  dbg.trace(isOn);
  let sum = 0;
  for (let n = 0; n < count; n++) {
    sum += n;
  }
  return sum;
}

function untraced(count) {
  let sum = 0;
  for (let n = 0; n < count; n++) {
    sum += n;
  }
  return sum;
}

function collecting(count, print) {
  dbg.trace(!print);
  const list = [];
  const map = new Map();
  for (let id = 0; id < count; id++) {
    list.push({ id });
    map.set(id, id * 2);
    print?.(list, map);
  }
}

function chained(lines, isOn) {
  dbg.trace(isOn);
  if (lines.length > 0 && lines[0].qty >= 0)
    return lines.filter((line) => line.qty > 0).reduce((sum, line) => sum + line.price * line.qty, 0);
}

function unchained(lines) {
  if (lines.length > 0 && lines[0].qty >= 0)
    return lines.filter((line) => line.qty > 0).reduce((sum, line) => sum + line.price * line.qty, 0);
}

const repeat = (count, work) => () => {
  for (let left = count; left > 0; left--) work();
};

function heapAfter(work) {
  work();
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

function whileRunning(count) {
  dbg.trace();
  let sum = 0;
  for (let n = 0; n < count; n++) sum += n;
  return heapAfter(() => sum);
}

const TURNS = 100_000;
const off = race([repeat(20_000, () => traced(100, false)), repeat(20_000, () => untraced(100))], 9).map(
  (time) => time / 20,
);
const [turns, lines] = race([() => traced(TURNS, true), repeat(2000, () => console.error("sum =", 42.5))], 9);
const memory = [TURNS / 10, TURNS * 20].map(whileRunning).reverse();
const calls = [TURNS / 100, TURNS].map((count) => heapAfter(repeat(count, () => traced(1, true)))).reverse();
const lines100 = Array.from({ length: 100 }, (_, qty) => ({ price: 4, qty }));
const callbacksOff = race(
  [repeat(20_000, () => chained(lines100, false)), repeat(20_000, () => unchained(lines100))],
  9,
).map((time) => time / 20);
// Calls that follow each other closely share one budget for comparing, so each of these comes after a pause.
const timeAfterPause = (work) => {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
  const start = performance.now();
  work();
  return performance.now() - start;
};
const growing = [
  () => collecting(1000),
  () => collecting(1000, console.error),
  () => collecting(10_000),
  () => collecting(100_000),
].map((work) => median([1, 2, 3].map(() => timeAfterPause(work))));
console.log(
  JSON.stringify({ growing, callbacksOff, turn: [(turns * 1000) / TURNS, lines / 2], off, memory, calls }),
);
