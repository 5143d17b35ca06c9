// Learns from the system which names have changed, so that a scan need not look at the others.
// Only Linux promises that a change is reported by the time that it is made, and only for its own disks.
import { readFileSync, statfsSync, watch, type FSWatcher } from 'node:fs';
import { basename, dirname } from 'node:path';
import { setImmediate as nextRound } from 'node:timers/promises';
import { fromRawName, raw } from '../../../platform/changes/raw-names.ts';
import { codeOf } from '../../../platform/errors.ts';
import type { Logger } from '../../../platform/logger.ts';

/** ext4, XFS, Btrfs, tmpfs, overlayfs, ZFS, F2FS and bcachefs, as statfs(2) numbers them. */
const LOCAL_DISKS = [0xef53, 0x58465342, 0x9123683e, 0x01021994, 0x794c7630, 0x2fc12fc1, 0xf2f52010, 0xca451a4e];

/** Half of a limit of inotify's, since the user's other programs need their share. Zero where there is no inotify. */
function shareOf(limit: string): number {
  try {
    return Number(readFileSync(`/proc/sys/fs/inotify/${limit}`, 'utf8')) / 2;
  } catch {
    return 0;
  }
}

export class Watcher {
  private readonly maxWatches = shareOf('max_user_watches');
  /** The system drops what its queue has no room for, and Node does not say so. */
  private readonly maxEvents = shareOf('max_queued_events');
  private readonly watches = new Map<string, FSWatcher>();
  private readonly localDevices = new Set<number>();
  private named = new Map<string, Set<string>>();
  private taken: Map<string, Set<string>> | undefined;
  private events = 0;
  /** Once it is off, every scan looks at everything. */
  isOn: boolean;

  constructor(
    private readonly log: Logger,
    isWanted: boolean,
  ) {
    this.isOn = isWanted && this.maxWatches > 0;
  }

  /** Call it before the folder is read, and again when another has taken its place. */
  add(folder: string, device: number): void {
    if (!this.isOn) return;
    try {
      if (this.watches.size >= this.maxWatches) throw new Error('There are too many folders.');
      if (!this.localDevices.has(device) && !LOCAL_DISKS.includes(statfsSync(raw(folder)).type >>> 0)) {
        throw new Error(`${folder} is not on a local disk.`);
      }
      this.localDevices.add(device);
      const handle = watch(raw(folder), { persistent: false, encoding: 'latin1' }, (_, name) => {
        if (name !== null && (this.events += 1) < this.maxEvents) this.note(folder, fromRawName(name));
      });
      this.remove(folder);
      this.watches.set(folder, handle.on('error', this.giveUp));
    } catch (error) {
      // The folder above reports it when such a one comes back, or is opened to us.
      if (!['ENOENT', 'ENOTDIR', 'EACCES'].includes(codeOf(error) ?? '')) this.giveUp(error);
    }
  }

  remove(folder: string): void {
    this.watches.get(folder)?.close();
    // The end of a watch takes a place in the queue too.
    if (this.watches.delete(folder)) this.events += 1;
  }

  note(folder: string, name: string): void {
    this.named.set(folder, (this.named.get(folder) ?? new Set<string>()).add(name));
  }

  /** Whether anything was reported since the last `take`. */
  async hasNews(): Promise<boolean> {
    // The event loop reads the queue once between two rounds.
    await nextRound();
    await nextRound();
    return this.isOn && this.events > 0;
  }

  /** The names in each folder that have changed since the last call. Undefined where any might have. */
  async take(): Promise<Map<string, Set<string>> | undefined> {
    await this.hasNews();
    const { named, events } = this;
    [this.named, this.events] = [new Map<string, Set<string>>(), 0];
    this.taken = this.isOn && events < this.maxEvents ? named : undefined;
    return this.taken;
  }

  /** Those of `changes` of which there was certainly no report, in the last `take` or since. */
  async unreported<T extends { path: string }>(changes: T[]): Promise<T[]> {
    await this.hasNews();
    const { taken, named } = this;
    if (!taken || this.events >= this.maxEvents) return [];
    return changes.filter(({ path }) => ![taken, named].some((names) => names.get(dirname(path))?.has(basename(path))));
  }

  close(): void {
    this.isOn = false;
    for (const folder of this.watches.keys()) this.remove(folder);
  }

  private giveUp = (error: unknown): void => {
    this.log.info('The project is no longer watched, so each scan looks at all of it', error);
    this.close();
  };
}
