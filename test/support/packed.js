import { Project, ROOT } from "./project.js";

/** Packs the built package, and gives the path of the tarball. */
export async function pack() {
  // From a copy with no scripts: `prepare` would build again, under the feet of the other tests.
  const stage = new Project({}, { link: false });
  await stage.must("cp", [
    "-r",
    ...["package.json", "README.md", "LICENSE", "dist"].map((name) => `${ROOT}/${name}`),
    ".",
  ]);
  await stage.must("npm", ["pkg", "delete", "scripts.prepare"]);
  const { stdout } = await stage.must("npm", ["pack", "--silent"]);
  return stage.path(stdout.trim());
}

/** An empty project outside the checkout, with `spec` installed by npm. */
export async function installed(spec) {
  const project = new Project({ "package.json": "{}" }, { link: false });
  await project.must("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", spec]);
  return project;
}
