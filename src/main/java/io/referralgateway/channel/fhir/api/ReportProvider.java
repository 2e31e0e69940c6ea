package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.rest.annotation.ConditionalUrlParam;
import ca.uhn.fhir.rest.annotation.Create;
import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.annotation.Update;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.IResourceProvider;
import io.referralgateway.channel.fhir.HostedReports;
import java.util.Optional;
import java.util.function.Supplier;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/**
 * Lets a recipient create and correct one type of report. HAPI calls the public methods by their
 * annotations.
 */
public final class ReportProvider implements IResourceProvider {
  private final Class<? extends Resource> type;
  private final IntakeAdapter intake;
  private final HostedResourceReader reader;
  private final HostedReports reports;

  ReportProvider(
      Class<? extends Resource> type,
      IntakeAdapter intake,
      HostedResourceReader reader,
      HostedReports reports) {
    this.type = type;
    this.intake = intake;
    this.reader = reader;
    this.reports = reports;
  }

  @Override
  public Class<? extends Resource> getResourceType() {
    return type;
  }

  @Create
  public MethodOutcome create(@ResourceParam IBaseResource report, RequestDetails request) {
    return create(intake.write(request), (Resource) report);
  }

  @Update
  public MethodOutcome update(
      @IdParam @Nullable IdType id,
      @ConditionalUrlParam @Nullable String condition,
      @ResourceParam IBaseResource report,
      RequestDetails request) {
    return update(intake.write(request), (Resource) report);
  }

  MethodOutcome create(WriteRequest request, Resource report) {
    return createUnless(() -> request.existing(report.fhirType(), reader), request, report);
  }

  MethodOutcome update(WriteRequest request, Resource report) {
    Optional<String> id = request.target(report.fhirType(), reader);
    if (id.isEmpty()) {
      return createUnless(Optional::empty, request, report);
    }
    report.setId(id.get());
    return IntakeAdapter.outcome(
        intake.keepingRefusal(
            request, () -> reports.update(request.partner(), report, request.ifMatch())),
        false);
  }

  private MethodOutcome createUnless(
      Supplier<Optional<Resource>> existing, WriteRequest request, Resource report) {
    return existing
        .get()
        .map(found -> IntakeAdapter.outcome(found, false))
        .orElseGet(
            () ->
                IntakeAdapter.outcome(
                    intake.keepingRefusal(
                        request, () -> reports.create(request.partner(), report, existing)),
                    true));
  }
}
