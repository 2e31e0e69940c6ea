package io.referralgateway.api;

import ca.uhn.fhir.rest.annotation.Create;
import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.annotation.Update;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.IResourceProvider;
import io.referralgateway.intake.Reports;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;

/** Lets a recipient create and correct one type of report. */
public final class ReportWrites implements IResourceProvider {
  private final Class<? extends Resource> type;
  private final Calls calls;
  private final Reports reports;

  ReportWrites(Class<? extends Resource> type, Calls calls, Reports reports) {
    this.type = type;
    this.calls = calls;
    this.reports = reports;
  }

  @Override
  public Class<? extends Resource> getResourceType() {
    return type;
  }

  @Create
  public MethodOutcome create(@ResourceParam IBaseResource report, RequestDetails request) {
    return Calls.outcome(
        calls.keepingRefusal(
            request, () -> reports.create(calls.partner(request), (Resource) report)),
        true);
  }

  @Update
  public MethodOutcome update(
      @IdParam IdType id, @ResourceParam IBaseResource report, RequestDetails request) {
    report.setId(id.getIdPart());
    return Calls.outcome(
        calls.keepingRefusal(
            request,
            () ->
                reports.update(calls.partner(request), (Resource) report, Calls.ifMatch(request))),
        false);
  }
}
