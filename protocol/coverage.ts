/** For each host that can take coverage from V8, what to type for a run in which it does not. */
const REMEDIES = {
  Node: "run the tests without c8, NODE_V8_COVERAGE or --experimental-test-coverage",
  Jest: "add --coverage=false or --coverageProvider=babel",
  Vitest: "add --coverage.enabled=false",
};

export type MeasuringHost = keyof typeof REMEDIES;

export const measuredText = (host: MeasuringHost): string =>
  `no report: probes would change the coverage that ${host} takes from V8, so this ran with none. For a report, ${REMEDIES[host]}`;
