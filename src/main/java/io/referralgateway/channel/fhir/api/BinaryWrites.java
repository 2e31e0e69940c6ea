package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.rest.annotation.Create;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import io.referralgateway.channel.fhir.Reports;
import org.hl7.fhir.r4.model.Binary;

/** Takes a file, as a Binary or as it is, for an attachment to link. */
public final class BinaryWrites {
  private final Calls calls;
  private final Reports reports;

  BinaryWrites(Calls calls, Reports reports) {
    this.calls = calls;
    this.reports = reports;
  }

  @Create
  public MethodOutcome create(@ResourceParam Binary file, RequestDetails details) {
    WriteRequest request = calls.write(details);
    if (request.ifNoneExist() != null) {
      throw new InvalidRequestException("If-None-Exist: a Binary cannot be searched for");
    }
    return Calls.outcome(
        calls.keepingRefusal(request, () -> reports.create(request.partner(), file)), true);
  }
}
