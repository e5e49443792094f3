import { Project, ROOT } from "./project.js";

/** Packs the built package, and gives the path of the tarball. */
export async function pack() {
  const stage = new Project({}, { link: false });
  const { stdout } = await stage.must("npm", ["pack", "--silent", ROOT]);
  return stage.path(stdout.trim());
}

/** An empty project outside the checkout, with `spec` installed by npm. */
export async function installed(spec) {
  const project = new Project({ "package.json": "{}" }, { link: false });
  const { stderr } = await project.must("npm", [
    "install",
    "--prefer-offline",
    "--no-audit",
    "--no-fund",
    spec,
  ]);
  return Object.assign(project, { installWarnings: stderr });
}
