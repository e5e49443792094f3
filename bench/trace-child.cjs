// Runs under `register`, with stderr on a file. Prints its figures as JSON.
const { dbg } = require("dbg-scan");
const { race } = require(`${process.env.BENCH}/measure.js`);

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
console.log(JSON.stringify({ turn: [(turns * 1000) / TURNS, lines / 2], off, memory, calls }));
