package io.referralgateway.channel.fhir.api;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.flipkart.zjsonpatch.InvalidJsonPatchException;
import com.flipkart.zjsonpatch.JsonPatch;
import com.flipkart.zjsonpatch.JsonPatchApplicationException;
import com.flipkart.zjsonpatch.Operation;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;

/** Applies a JSON Patch (RFC 6902) to a Task. */
final class TaskPatch {
  static final String MEDIA_TYPE = "application/json-patch+json";

  /** The rest of a hosted Task is the gateway's, and a change to it would have no effect. */
  private static final List<String> WRITABLE =
      List.of(
          "status",
          "statusReason",
          "businessStatus",
          "note",
          "output",
          "contained",
          "identifier",
          "executionPeriod",
          "lastModified");

  /** A decimal keeps its digits, which in FHIR say how precise it is. */
  private static final ObjectMapper JSON =
      new ObjectMapper()
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .configure(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES, false);

  /** Each copy may double the Task. */
  private static final int MOST_COPIES = 8;

  private TaskPatch() {}

  static Task apply(Bytes body, String contentType, Resource task) {
    if (!contentType.startsWith(MEDIA_TYPE)) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_TYPE, "Content-Type", "a patch must be " + MEDIA_TYPE);
    }
    try {
      JsonNode patch = JSON.readTree(body.text());
      JsonPatch.validate(patch);
      patch.forEach(TaskPatch::requireWritable);
      Refusal.requireValid(
          patch.findValuesAsText("op").stream().filter("copy"::equalsIgnoreCase).count()
              <= MOST_COPIES,
          "a patch may copy " + MOST_COPIES + " times at most");
      return (Task)
          Fhir.parseOrRefuse(
              JSON.writeValueAsString(JsonPatch.apply(patch, JSON.readTree(Fhir.json(task)))));
    } catch (JsonProcessingException | InvalidJsonPatchException | IllegalArgumentException e) {
      throw new Refusal(Refusal.Kind.MALFORMED, "the body is not a JSON Patch");
    } catch (JsonPatchApplicationException e) {
      throw new Refusal(
          e.getOperation() == Operation.TEST ? Refusal.Kind.CONFLICT : Refusal.Kind.INVALID_VALUE,
          "the patch does not fit the Task: " + e.getMessage());
    }
  }

  private static void requireWritable(JsonNode operation) {
    String kind = operation.path("op").asText().toLowerCase(Locale.ROOT);
    Stream.of(kind.equals("test") ? null : "path", kind.equals("move") ? "from" : null)
        .filter(Objects::nonNull)
        .map(name -> operation.path(name).asText())
        .forEach(
            path ->
                Refusal.requireValid(
                    WRITABLE.contains(path.replaceFirst("^/_?([^/]*).*", "$1")),
                    "\"%s\" cannot be patched; a patch may change %s"
                        .formatted(path, String.join(", ", WRITABLE))));
  }
}
