package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.rest.annotation.Create;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import io.referralgateway.channel.fhir.HostedReports;
import org.hl7.fhir.r4.model.Binary;

/** Takes a file, as a Binary or as it is, for an attachment to link. */
public final class BinaryProvider {
  private final IntakeAdapter intake;
  private final HostedReports reports;

  BinaryProvider(IntakeAdapter intake, HostedReports reports) {
    this.intake = intake;
    this.reports = reports;
  }

  @Create
  public MethodOutcome create(@ResourceParam Binary file, RequestDetails details) {
    WriteRequest request = intake.write(details);
    if (request.ifNoneExist() != null) {
      throw new InvalidRequestException("If-None-Exist: a Binary cannot be searched for");
    }
    return IntakeAdapter.outcome(
        intake.keepingRefusal(request, () -> reports.create(request.partner(), file)), true);
  }
}
