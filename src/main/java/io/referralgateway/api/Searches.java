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
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;

/** The searches other than the Task's that the Physical Activity guide asks of a host. */
public final class Searches {
  private final HostedStore hosted;
  private final String base;

  Searches(HostedStore hosted, String base) {
    this.hosted = hosted;
    this.base = base;
  }

  @Search(type = ServiceRequest.class)
  @SuppressWarnings("TooManyParameters") // HAPI builds the CapabilityStatement from them.
  public Bundle serviceRequests(
      @OptionalParam(name = "_id") @Nullable TokenAndListParam id,
      @OptionalParam(name = "status") @Nullable TokenAndListParam status,
      @OptionalParam(name = "category") @Nullable TokenAndListParam category,
      @OptionalParam(name = "code") @Nullable TokenAndListParam code,
      @OptionalParam(name = "identifier") @Nullable TokenAndListParam identifier,
      @OptionalParam(name = "patient") @Nullable ReferenceAndListParam patient,
      @OptionalParam(name = "_lastUpdated") @Nullable DateRangeParam lastUpdated,
      @OptionalParam(name = SearchRequest.AFTER) @Nullable StringParam after,
      @IncludeParam(
              allow = {
                "ServiceRequest:patient",
                "ServiceRequest:subject",
                "ServiceRequest:requester",
                "ServiceRequest:performer"
              })
          @Nullable Set<Include> includes,
      @Count @Nullable Integer count,
      RequestDetails request) {
    return new SearchRequest(hosted, base, request, "ServiceRequest")
        .token("_id", id)
        .token("status", status)
        .token("category", category)
        .token("code", code)
        .token("identifier", identifier)
        .reference("patient", patient)
        .lastUpdated(lastUpdated)
        .run(after, count, includes);
  }

  @Search(type = DiagnosticReport.class)
  @SuppressWarnings("TooManyParameters")
  public Bundle reports(
      @OptionalParam(name = "_id") @Nullable TokenAndListParam id,
      @OptionalParam(name = "status") @Nullable TokenAndListParam status,
      @OptionalParam(name = "category") @Nullable TokenAndListParam category,
      @OptionalParam(name = "patient") @Nullable ReferenceAndListParam patient,
      @OptionalParam(name = "based-on") @Nullable ReferenceAndListParam basedOn,
      @OptionalParam(name = SearchRequest.AFTER) @Nullable StringParam after,
      @IncludeParam(allow = "DiagnosticReport:result") @Nullable Set<Include> includes,
      @Count @Nullable Integer count,
      RequestDetails request) {
    return new SearchRequest(hosted, base, request, "DiagnosticReport")
        .token("_id", id)
        .token("status", status)
        .token("category", category)
        .reference("patient", patient)
        .reference("based-on", basedOn)
        .run(after, count, includes);
  }

  @Search(type = Condition.class)
  public Bundle conditions(
      @OptionalParam(name = "_id") @Nullable TokenAndListParam id,
      @OptionalParam(name = "category") @Nullable TokenAndListParam category,
      @OptionalParam(name = "code") @Nullable TokenAndListParam code,
      @OptionalParam(name = "patient") @Nullable ReferenceAndListParam patient,
      @OptionalParam(name = SearchRequest.AFTER) @Nullable StringParam after,
      @Count @Nullable Integer count,
      RequestDetails request) {
    return new SearchRequest(hosted, base, request, "Condition")
        .token("_id", id)
        .token("category", category)
        .token("code", code)
        .reference("patient", patient)
        .run(after, count, null);
  }
}
