import { expect, test } from 'vitest';
import { manifest } from '../../extension/build/manifest';
import { Command } from '../../extension/names';
import { OPTIONS, optionsFromAttributes } from '../../src/debug/options';

const { contributes } = JSON.parse(JSON.stringify(manifest()));
const [debug] = contributes.debuggers;

test('every option of a launch is in the schema, and every attribute has a description', () => {
  const { launch, attach } = debug.configurationAttributes;
  expect(Object.keys(launch.properties)).toEqual(expect.arrayContaining(Object.keys(OPTIONS)));
  const attributes = [...Object.entries(launch.properties), ...Object.entries(attach.properties)];
  expect(attributes.filter(([, { description }]) => !description)).toEqual([]);
});

test('the snippets and the first configuration hold only attributes that the schema and the adapter take', () => {
  for (const body of [...debug.configurationSnippets.map(({ body }) => body), ...debug.initialConfigurations]) {
    const { type: _type, name: _name, request, ...attributes } = body;
    const { properties, required } = debug.configurationAttributes[request];
    expect(Object.keys(properties)).toEqual(expect.arrayContaining(Object.keys(attributes)));
    expect(Object.keys(attributes)).toEqual(expect.arrayContaining(required));
    expect(optionsFromAttributes(attributes).program).toBe(attributes.program);
  }
});

test('every command is contributed', () => {
  expect(contributes.commands.map(({ command }) => command).sort()).toEqual(Object.values(Command).sort());
});

test('the language claims no file names', () => {
  expect(Object.keys(contributes.languages[0])).toEqual(['id', 'aliases', 'configuration']);
});
