package io.referralgateway.format.fhir.write;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.fhir.guide.BundlePacker;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.diagnostics.Refusal;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.OperationOutcome.IssueType;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** The answers of the FHIR API to a write. */
public final class ResponseWriter {
  private ResponseWriter() {}

  /** The answer to a bundle that was taken: a response message, or a response to each entry. */
  public static Bundle to(
      Bundle request, Task stored, String id, Instant at, @Nullable String base) {
    Optional<MessageHeader> asked =
        request.getEntry().stream()
            .map(Bundle.BundleEntryComponent::getResource)
            .filter(MessageHeader.class::isInstance)
            .map(MessageHeader.class::cast)
            .findFirst();
    if (asked.isPresent()) {
      MessageHeader header = new MessageHeader().setEvent(OutgoingBundle.referralEvent());
      header.setId(id);
      AbsentValue.ifEmpty(header.getSource().setEndpoint(base).getEndpointElement());
      String askedId = requireNonNullElse(asked.get().getIdPart(), "");
      AbsentValue.ifEmpty(
          header
              .getResponse()
              .setCode(MessageHeader.ResponseType.OK)
              .setIdentifier(askedId.matches("[A-Za-z0-9.-]{1,64}") ? askedId : null)
              .getIdentifierElement());
      return BundlePacker.selfContained(
          Bundle.BundleType.MESSAGE,
          UUID.nameUUIDFromBytes(id.getBytes(UTF_8)).toString(),
          at,
          null,
          List.of(header));
    }
    Bundle response =
        new Bundle()
            .setType(
                request.getType() == Bundle.BundleType.BATCH
                    ? Bundle.BundleType.BATCHRESPONSE
                    : Bundle.BundleType.TRANSACTIONRESPONSE);
    for (Bundle.BundleEntryComponent entry : request.getEntry()) {
      Bundle.BundleEntryResponseComponent result =
          response.addEntry().getResponse().setStatus("200 OK");
      if (entry.getResource() instanceof Task) {
        String version = stored.getMeta().getVersionId();
        result
            .setLocation(
                ResourceSet.keyOf(stored) + (version == null ? "" : "/_history/" + version))
            .setEtag(version == null ? null : "W/\"" + version + "\"");
      }
    }
    return response;
  }

  public static OperationOutcome done() {
    OperationOutcome outcome = outcome(IssueType.INFORMATIONAL, "taken");
    outcome.getIssueFirstRep().setSeverity(OperationOutcome.IssueSeverity.INFORMATION);
    return outcome;
  }

  public static OperationOutcome outcome(Refusal refusal) {
    OperationOutcome outcome = outcome(issueType(refusal.kind()), refusal.text());
    if (refusal.field().matches("[A-Z][A-Za-z]+(\\.[A-Za-z]+)*")) {
      outcome.getIssueFirstRep().addExpression(refusal.field());
    }
    return outcome;
  }

  public static OperationOutcome outcome(IssueType type, String text) {
    OperationOutcome outcome = new OperationOutcome();
    outcome
        .addIssue()
        .setSeverity(OperationOutcome.IssueSeverity.ERROR)
        .setCode(type)
        .setDiagnostics(text);
    return outcome;
  }

  private static IssueType issueType(Refusal.Kind kind) {
    return switch (kind) {
      case UNSTRUCTURED, MALFORMED -> IssueType.STRUCTURE;
      case TOO_LARGE -> IssueType.TOOLONG;
      case UNSUPPORTED_TYPE, UNSUPPORTED_EVENT, UNSUPPORTED_VERSION -> IssueType.NOTSUPPORTED;
      case UNTRUSTED, UNKNOWN_SENDER, FORBIDDEN_RECIPIENT -> IssueType.FORBIDDEN;
      case MISSING_VALUE -> IssueType.REQUIRED;
      case INVALID_VALUE -> IssueType.VALUE;
      case UNKNOWN_REFERRAL -> IssueType.NOTFOUND;
      case ID_IN_USE -> IssueType.DUPLICATE;
      case WRONG_PATIENT, CONFLICT -> IssueType.BUSINESSRULE;
      case STALE_VERSION -> IssueType.CONFLICT;
      case UNAVAILABLE -> IssueType.TRANSIENT;
    };
  }
}
