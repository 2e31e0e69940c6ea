package io.referralgateway.api;

import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.Read;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.IResourceProvider;
import ca.uhn.fhir.rest.server.exceptions.ResourceNotFoundException;
import io.referralgateway.store.HostedStore;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;

/**
 * Reads one type of resource. Another partner's resource is not found, like one that does not
 * exist.
 */
public final class HostedReads implements IResourceProvider {
  private final Class<? extends Resource> type;
  private final HostedStore hosted;

  HostedReads(Class<? extends Resource> type, HostedStore hosted) {
    this.type = type;
    this.hosted = hosted;
  }

  @Override
  public Class<? extends Resource> getResourceType() {
    return type;
  }

  /**
   * Only the present version is kept, but that one can be read at the address that an update gives.
   */
  @Read(version = true)
  public IBaseResource read(@IdParam IdType id, RequestDetails request) {
    return hosted
        .read(Calls.partnerId(request), type.getSimpleName(), id.getIdPart())
        .filter(
            resource ->
                !id.hasVersionIdPart()
                    || id.getVersionIdPart().equals(resource.getMeta().getVersionId()))
        .orElseThrow(() -> new ResourceNotFoundException(id));
  }
}
