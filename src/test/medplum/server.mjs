// Medplum's FHIR router over HTTP, with its resources in memory. It prints its port, and ends with its input.
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import * as core from '@medplum/core';
import { readJson } from '@medplum/definitions';
import { FhirRouter, MemoryRepository } from '@medplum/fhir-router';

core.indexStructureDefinitionBundle(readJson('fhir/r4/profiles-types.json'));
core.indexStructureDefinitionBundle(readJson('fhir/r4/profiles-resources.json'));
core.indexSearchParameterBundle(readJson('fhir/r4/search-parameters.json'));

// Medplum's server adds these two rules to the router: no client chooses an id, and writes have a quota.
class Repository extends MemoryRepository {
  writesLeft = Infinity;

  async createResource(resource) {
    if (this.writesLeft-- <= 0) {
      throw new core.OperationOutcomeError(core.tooManyRequests);
    }
    return super.createResource(resource);
  }

  async updateResource(resource, options) {
    await this.readResource(resource.resourceType, resource.id);
    return super.updateResource(resource, options);
  }
}

const router = new FhirRouter();
const projects = new Map();

// The first part of the path names a project. The header Quota limits the writes of one request.
const server = createServer(async (request, response) => {
  const [, name, url] = request.url.match(/^\/([^/?]*)\/?(.*)$/);
  const body = await text(request);
  const repository = projects.get(name) ?? projects.set(name, new Repository()).get(name);
  repository.writesLeft = Number(request.headers.quota ?? Infinity);
  const [outcome, resource] = await router.handleRequest(
    { method: request.method, url, pathname: '', params: {}, query: {}, headers: request.headers, body: body && JSON.parse(body) },
    repository,
  );
  response.writeHead(core.getStatus(outcome), { 'Content-Type': 'application/fhir+json' });
  response.end(JSON.stringify(resource ?? outcome));
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
process.stdin.on('close', () => process.exit()).resume();
