package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.rest.server.exceptions.PreconditionFailedException;
import ca.uhn.fhir.rest.server.exceptions.ResourceNotFoundException;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.hosted.HostedSearch;
import io.referralgateway.store.hosted.HostedStore;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;

/**
 * What a partner can read, singly or in a batch. Another partner's resource is not found, like one
 * that does not exist.
 */
record HostedResourceReader(HostedStore hosted, DirectoryResources directory, String base) {
  Resource read(String partner, IdType id) {
    String type = id.getResourceType();
    return (id.hasVersionIdPart()
            ? hosted.versions(partner, type, id.getIdPart()).stream()
                .filter(each -> id.getVersionIdPart().equals(each.getMeta().getVersionId()))
                .findFirst()
            : hosted
                .read(partner, type, id.getIdPart())
                .or(() -> directory.read(type, id.getIdPart())))
        .orElseThrow(() -> new ResourceNotFoundException(id));
  }

  Bundle search(String partner, String type, UrlParameters parameters) {
    return orInvalid(
        () ->
            DirectoryResources.isAskedFor(type, parameters)
                ? directory.search(type, parameters)
                : new SearchRequest(hosted, base, partner, type, parameters).run());
  }

  /** The resource that the condition of a write names, if there is one. */
  Optional<Resource> matching(String partner, String type, UrlParameters condition) {
    HostedSearch search =
        orInvalid(() -> hosted.search(partner, type).where(condition.without(Set.of())));
    if (!search.hasConditions()) {
      throw new InvalidRequestException(
          "give the %s's id, or a search that finds it".formatted(type));
    }
    HostedSearch.Page page = search.page(null, 0, 1);
    if (page.total() > 1) {
      throw new PreconditionFailedException(
          "the condition fits %d resources, and must fit one at most".formatted(page.total()));
    }
    return page.resources().stream().findFirst();
  }

  Bundle history(String partner, String taskId, UrlParameters parameters) {
    parameters.refuseAllBut("_since", "_count", "_offset");
    List<Resource> all = hosted.versions(partner, "Task", taskId);
    if (all.isEmpty()) {
      throw new ResourceNotFoundException(new IdType("Task", taskId));
    }
    Instant since =
        parameters.one("_since").map(HostedResourceReader::instant).orElse(Instant.EPOCH);
    List<Resource> versions =
        all.stream()
            .filter(each -> !each.getMeta().getLastUpdated().toInstant().isBefore(since))
            .toList();
    String address = base + "/Task/" + taskId;
    Bundle bundle = new Bundle().setType(Bundle.BundleType.HISTORY).setTotal(versions.size());
    bundle.addLink().setRelation("self").setUrl(parameters.on(address + "/_history"));
    int end = parameters.offset() + parameters.count();
    if (end < versions.size() && parameters.count() > 0) {
      bundle
          .addLink()
          .setRelation("next")
          .setUrl(parameters.with("_offset", String.valueOf(end)).on(address + "/_history"));
    }
    versions.stream()
        .skip(parameters.offset())
        .limit(parameters.count())
        .forEach(
            version -> {
              Bundle.BundleEntryComponent entry =
                  bundle.addEntry().setFullUrl(address).setResource(version);
              entry.getRequest().setMethod(Bundle.HTTPVerb.PUT).setUrl("Task/" + taskId);
              describe(entry.getResponse(), version)
                  .setStatus(
                      version.getMeta().getVersionId().equals("1") ? "201 Created" : "200 OK");
            });
    return bundle;
  }

  @CanIgnoreReturnValue
  static Bundle.BundleEntryResponseComponent describe(
      Bundle.BundleEntryResponseComponent response, Resource resource) {
    return resource.getMeta().hasVersionId()
        ? response
            .setEtag("W/\"" + resource.getMeta().getVersionId() + "\"")
            .setLastModifiedElement(resource.getMeta().getLastUpdatedElement().copy())
        : response;
  }

  private static Instant instant(String text) {
    try {
      return OffsetDateTime.parse(text.replace(' ', '+')).toInstant();
    } catch (DateTimeParseException e) {
      throw new InvalidRequestException("_since: give an instant such as 2026-03-02T10:15:00Z");
    }
  }

  private static <T> T orInvalid(Supplier<T> search) {
    try {
      return search.get();
    } catch (Refusal refusal) {
      throw new InvalidRequestException(refusal.text());
    }
  }
}
