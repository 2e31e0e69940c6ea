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
public final class SearchProvider implements IResourceProvider {
  private final Class<? extends Resource> type;
  private final HostedResourceReader reader;

  SearchProvider(Class<? extends Resource> type, HostedResourceReader reader) {
    this.type = type;
    this.reader = reader;
  }

  @Override
  public Class<? extends Resource> getResourceType() {
    return type;
  }

  @Search(allowUnknownParams = true)
  public Bundle search(@IncludeParam @Nullable Set<Include> unused, RequestDetails request) {
    return reader.search(
        IntakeAdapter.partnerId(request), request.getResourceName(), UrlParameters.of(request));
  }
}
