import Docker from 'dockerode';
import { readSettings } from '../../src/core/settings.js';
import { clientOptions, findEndpoints } from '../../src/engine/connection/endpoint.js';
import { Engine } from '../../src/engine/engine.js';
import { Toolchains } from '../../src/php/images/toolchains.js';

export const settings = readSettings();
export const signal = new AbortController().signal;
export const engine = await Engine.connect(settings);
export const toolchains = new Toolchains(engine, settings, signal);

/** For doing to the engine what phpmatrix itself never does. */
export const docker = new Docker(
  clientOptions(findEndpoints(settings).filter(({ address }) => address === engine.info.address)[0]),
);

export async function containerIds(): Promise<string[]> {
  return (await engine.inventory.containers()).map(({ id }) => id);
}
