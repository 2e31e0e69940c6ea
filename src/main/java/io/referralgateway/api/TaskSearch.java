package io.referralgateway.api;

import ca.uhn.fhir.model.api.Include;
import ca.uhn.fhir.rest.annotation.Count;
import ca.uhn.fhir.rest.annotation.IncludeParam;
import ca.uhn.fhir.rest.annotation.OptionalParam;
import ca.uhn.fhir.rest.annotation.Search;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.param.DateRangeParam;
import ca.uhn.fhir.rest.param.ReferenceAndListParam;
import ca.uhn.fhir.rest.param.StringParam;
import ca.uhn.fhir.rest.param.TokenAndListParam;
import io.referralgateway.store.HostedStore;
import java.util.Set;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** Searches a partner's Tasks. */
public final class TaskSearch {
  private final HostedStore hosted;
  private final String base;

  TaskSearch(HostedStore hosted, String base) {
    this.hosted = hosted;
    this.base = base;
  }

  @Search(type = Task.class)
  @SuppressWarnings("TooManyParameters") // HAPI builds the CapabilityStatement from them.
  public Bundle search(
      @OptionalParam(name = "_id") @Nullable TokenAndListParam id,
      @OptionalParam(name = "status") @Nullable TokenAndListParam status,
      @OptionalParam(name = "code") @Nullable TokenAndListParam code,
      @OptionalParam(name = "identifier") @Nullable TokenAndListParam identifier,
      @OptionalParam(name = "patient") @Nullable ReferenceAndListParam patient,
      @OptionalParam(name = "focus") @Nullable ReferenceAndListParam focus,
      @OptionalParam(name = "owner") @Nullable ReferenceAndListParam owner,
      @OptionalParam(name = "requester") @Nullable ReferenceAndListParam requester,
      @OptionalParam(name = "output") @Nullable ReferenceAndListParam output,
      @OptionalParam(name = "_lastUpdated") @Nullable DateRangeParam lastUpdated,
      @OptionalParam(name = SearchRequest.AFTER) @Nullable StringParam after,
      @IncludeParam(
              allow = {
                "Task:focus",
                "Task:patient",
                "Task:subject",
                "Task:owner",
                "Task:requester",
                "Task:output"
              })
          @Nullable Set<Include> includes,
      @Count @Nullable Integer count,
      RequestDetails request) {
    return new SearchRequest(hosted, base, request, "Task")
        .token("_id", id)
        .token("status", status)
        .token("code", code)
        .token("identifier", identifier)
        .reference("patient", patient)
        .reference("focus", focus)
        .reference("owner", owner)
        .reference("requester", requester)
        .reference("output", output)
        .lastUpdated(lastUpdated)
        .run(after, count, includes);
  }
}
