package io.referralgateway.api;

import static java.util.Objects.requireNonNullElse;

import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.Operation;
import ca.uhn.fhir.rest.annotation.OperationParam;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.annotation.Transaction;
import ca.uhn.fhir.rest.annotation.TransactionParam;
import ca.uhn.fhir.rest.annotation.Update;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import io.referralgateway.intake.FhirCall;
import io.referralgateway.store.Bytes;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** The ways in which a recipient sends its Task. HAPI calls these methods by their annotations. */
public final class Writes {
  private static final Pattern ETAG = Pattern.compile("(?:W/)?\"?([^\"]*)\"?");

  private final Calls calls;

  Writes(Calls calls) {
    this.calls = calls;
  }

  @Operation(
      name = "$process-message",
      canonicalUrl = "http://hl7.org/fhir/OperationDefinition/MessageHeader-process-message")
  public Bundle processMessage(
      @OperationParam(name = "content", min = 1, max = 1) @Nullable Bundle content,
      RequestDetails request) {
    if (content == null) {
      throw new InvalidRequestException("the body must be a Bundle");
    }
    return post(content, request);
  }

  @Transaction
  public Bundle post(@TransactionParam Bundle bundle, RequestDetails request) {
    return calls.submit(
        new FhirCall.Post(calls.partner(request), new Bytes(request.loadRequestContents()), bundle),
        Bundle.class);
  }

  @Update(typeName = "Task")
  public MethodOutcome update(
      @IdParam @Nullable IdType id, @ResourceParam Task task, RequestDetails request) {
    if (id == null || !id.hasIdPart()) {
      throw new InvalidRequestException("a Task is updated by its id: PUT Task/<id>");
    }
    Matcher version = ETAG.matcher(requireNonNullElse(request.getHeader("If-Match"), "*").strip());
    if (!version.matches()) {
      throw new InvalidRequestException("If-Match: it must be one version, such as W/\"1\"");
    }
    FhirCall call =
        new FhirCall.Put(
            calls.partner(request),
            new Bytes(request.loadRequestContents()),
            task,
            version.group(1).equals("*") ? null : version.group(1));
    Task stored = calls.submit(call, Task.class);
    return new MethodOutcome(stored.getIdElement(), false).setResource(stored);
  }
}
