export type Environment = object;
export const followJestTests = (
  _environment: Environment,
  _file: string,
  run: () => Promise<unknown>,
): Promise<unknown> => run();
