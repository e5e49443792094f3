// `node switch.js race` switches that bug on, and all the others off. With no name, it leaves the app with none.
import { readFileSync, writeFileSync } from "node:fs";
import { BUGS } from "./bugs.js";

const [wanted] = process.argv.slice(2);
if (wanted && !Object.hasOwn(BUGS, wanted)) {
  console.error(`There is no bug "${wanted}". These exist: ${Object.keys(BUGS).join(", ")}`);
  process.exit(2);
}
for (const [name, [file, right, wrong]] of Object.entries(BUGS)) {
  const [path, [from, to]] = [
    new URL(file, import.meta.url),
    name === wanted ? [right, wrong] : [wrong, right],
  ];
  writeFileSync(
    path,
    readFileSync(path, "utf8").replace(from, () => to),
  );
}
if (wanted) console.log(`Now run: npx dbg-scan --why -- npx vitest run -t "${BUGS[wanted][3]}"`);
