package io.referralgateway.format.fhir.read;

import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.content.Fhir;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.OperationOutcome;

/** Reads a response message, which is a partner's word on a message that it was sent. */
public final class ResponseReader {
  private ResponseReader() {}

  /** Empty for any other message, and for a positive response that brings a Task. */
  public static Optional<ReferralEvent> read(IncomingBundle incoming) {
    return incoming
        .header()
        .map(MessageHeader::getResponse)
        .filter(
            response ->
                response.getCode() != null
                    && (response.getCode() != MessageHeader.ResponseType.OK || !incoming.hasTask()))
        .map(
            response ->
                new ReferralEvent.Acknowledged(
                    "MessageHeader.response.identifier",
                    Fhir.text(response.getIdentifierElement()),
                    response.getCode() == MessageHeader.ResponseType.OK,
                    response.getCode().toCode() + " " + details(incoming)));
  }

  /** What the outcomes in a response say. */
  public static String details(IncomingBundle incoming) {
    return Stream.concat(
            incoming.all(OperationOutcome.class).stream(),
            incoming.header().stream().flatMap(header -> header.getContained().stream()))
        .filter(OperationOutcome.class::isInstance)
        .map(outcome -> words((OperationOutcome) outcome))
        .collect(joining("; "));
  }

  public static String words(OperationOutcome outcome) {
    return outcome.getIssue().stream()
        .map(
            issue ->
                issue.hasDiagnostics() ? issue.getDiagnostics() : Fhir.words(issue.getDetails()))
        .collect(joining("; "));
  }
}
