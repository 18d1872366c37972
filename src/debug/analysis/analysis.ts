import type { Machine } from '../../chip/machine';
import type { Image } from '../../image/image';
import type { LaunchOptions } from '../options';
import { writeOutputFile } from '../write-file';
import { startChecks } from './checks/checks';
import { Coverage } from './coverage';
import { cpuprofileOf } from './cpuprofile';
import { Profile } from './profile';

export interface Reports {
  /** Paths, where the report is wanted. */
  readonly profile?: string;
  readonly coverage?: string;
}

/** The profile, coverage and checks that a launch asks for. */
export class Analysis {
  profiles: readonly Profile[] = [];
  private readonly rearmChecks: () => void;

  constructor(
    private readonly machine: Machine,
    private readonly image: Image | undefined,
    private readonly reports: Reports,
    checks: LaunchOptions['checks'] = [],
  ) {
    this.rearmChecks = startChecks(machine, image, checks);
    this.restart();
    // A path that cannot be written should be known before the run, not after it.
    this.writeReports();
  }

  restart(): void {
    const { reports, machine, image } = this;
    this.rearmChecks();
    for (const profile of this.profiles) profile.detach();
    if (reports.profile || reports.coverage) this.profiles = machine.cores.map((core) => new Profile(core, image));
  }

  writeReports(): void {
    const { reports, profiles, image } = this;
    if (reports.profile) writeOutputFile(reports.profile, cpuprofileOf(profiles, image));
    if (!reports.coverage) return;
    const coverage = new Coverage();
    if (image) coverage.add(image, profiles);
    writeOutputFile(reports.coverage, coverage.toLcov());
  }
}
