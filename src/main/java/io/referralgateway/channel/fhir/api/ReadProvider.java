package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.Read;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.IResourceProvider;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;

/**
 * Reads one type of resource. HAPI calls this method by its annotation, and applies If-None-Match
 * and If-Modified-Since.
 */
public final class ReadProvider implements IResourceProvider {
  private final Class<? extends Resource> type;
  private final HostedResourceReader reader;

  ReadProvider(Class<? extends Resource> type, HostedResourceReader reader) {
    this.type = type;
    this.reader = reader;
  }

  @Override
  public Class<? extends Resource> getResourceType() {
    return type;
  }

  @Read(version = true)
  public IBaseResource read(@IdParam IdType id, RequestDetails request) {
    UrlParameters.of(request).refuseAllBut();
    return reader.read(IntakeAdapter.partnerId(request), id);
  }
}
