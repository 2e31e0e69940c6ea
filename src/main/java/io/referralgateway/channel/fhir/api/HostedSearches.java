package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.model.api.Include;
import ca.uhn.fhir.rest.annotation.IncludeParam;
import ca.uhn.fhir.rest.annotation.Search;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.IResourceProvider;
import java.util.Set;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/**
 * Searches one type of resource. The parameters are those of {@link SearchParameter}, so HAPI is
 * told of none.
 */
public final class HostedSearches implements IResourceProvider {
  private final Class<? extends Resource> type;
  private final Reads reads;

  HostedSearches(Class<? extends Resource> type, Reads reads) {
    this.type = type;
    this.reads = reads;
  }

  @Override
  public Class<? extends Resource> getResourceType() {
    return type;
  }

  @Search(allowUnknownParams = true)
  public Bundle search(@IncludeParam @Nullable Set<Include> unused, RequestDetails request) {
    return reads.search(
        Calls.partnerId(request), request.getResourceName(), UrlParameters.of(request));
  }
}
