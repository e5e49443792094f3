/** One way that a statement can go. */
export type Branch = number & { readonly isBranch: unique symbol };

const EACH_STATEMENT = 64;
const FIRST_CHOICE = 5;
/** If a statement has more conditional expressions than this, the later ones share their branches with earlier ones. */
const CHOICES = Math.floor((EACH_STATEMENT - FIRST_CHOICE) / 2);

export const Branch = {
  /** The two ways of an `if`. A `case` or a `finally` that starts counts as a test that held. */
  ofTest: (value: unknown) => (value ? 1 : 0) as Branch,
  threw: 2 as Branch,
  /** The statement gave a variable a value of another type. */
  newType: 3 as Branch,
  /** The statement made `NaN` or an invalid date. */
  odd: 4 as Branch,
  /** One way of the statement's conditional expression with that number. */
  ofChoice: (choice: number, value: unknown) =>
    (FIRST_CHOICE + (choice % CHOICES) * 2 + (value ? 1 : 0)) as Branch,
};

/** The branches that the statements of one function have taken. */
export class SeenBranches {
  readonly #keys = new Set<number>();

  /** Says whether the branch had not been taken before. */
  add(statement: number, branch: Branch): boolean {
    const key = statement * EACH_STATEMENT + branch;
    if (this.#keys.has(key)) return false;
    this.#keys.add(key);
    return true;
  }
}
