/** What the command line has chosen for the whole run. run.js fills it in. */
export const settings = {
  /** The dist/ folder of another build of twolevel, which then takes turns with this one. */
  beside: undefined,
  /** Whether solvers other than twolevel run. */
  peers: true,
  /** Whether to run only the peers that are known to be the fastest on each problem. */
  brief: false,
  /** The number of warm calls. Without it, race.js chooses by the length of a call. */
  warm: undefined,
};
