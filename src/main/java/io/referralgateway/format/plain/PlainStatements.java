package io.referralgateway.format.plain;

import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.clinical.Qualifier;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.CodeNames;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/**
 * Writes clinical content as statements in words, and its files as links.
 *
 * @param filesUrl what each link starts with
 */
public record PlainStatements(String filesUrl) {
  /** The file that a link with this ending leads to. */
  public static Optional<AttachedFile> file(Referral referral, String key) {
    return Stream.concat(
            ClinicalContent.of(referral).statements().stream(),
            Feedback.asNowKnown(referral).values().stream()
                .flatMap(items -> StatementReader.of(items).stream()))
        .flatMap(statement -> statement.filesInForce().stream())
        .filter(file -> Digest.of(file.getData()).equals(key))
        .findFirst()
        .map(PlainStatements::asFile);
  }

  void ofRequest(ClinicalContent content, ObjectNode owner) {
    add(content.statements(), owner);
    ArrayNode list = owner.withArrayProperty("statements");
    content.otherReasons().stream()
        .filter(CodeableConcept::hasCoding)
        .forEach(
            reason ->
                codes(
                    reason,
                    list.addObject()
                        .put("kind", "reason")
                        .put("text", Fhir.words(reason))
                        .putArray("codes")));
    Stream.concat(content.coverages().stream(), content.providers().stream())
        .forEach(each -> list.add(statement(each, content.inWords(each))));
  }

  void add(List<Statement> statements, ObjectNode owner) {
    ArrayNode list = owner.putArray("statements");
    ArrayNode files = owner.putArray("files");
    for (Statement statement : statements) {
      if (!statement.isOnlyAFile()) {
        list.add(statement(statement, statement.words(Statement.Aspect.CODE)));
      }
      for (Attachment file : statement.filesInForce()) {
        ObjectNode link = files.addObject();
        link.put(
            "title",
            Texts.first(
                    Fhir.text(file.getTitleElement()), Fhir.words(statement.topic()), "Document")
                + ValueWords.around(" (", statement.standing(), ")"));
        PlainWriter.put(
            link, "date", statement.only(Statement.Aspect.TIME, "; ").replaceAll("\\bdated ", ""));
        link.put("contentType", asFile(file).mediaType())
            .put("size", file.getData().length)
            .put("url", filesUrl + Digest.of(file.getData()));
      }
    }
  }

  static void codes(CodeableConcept concept, ArrayNode codes) {
    for (Coding coding : concept.getCoding()) {
      if (coding.hasCode()) {
        ObjectNode code = codes.addObject();
        String system = Fhir.text(coding.getSystemElement());
        PlainWriter.put(code, "system", CodeNames.SYSTEMS.getOrDefault(system, system));
        code.put("code", coding.getCode());
      }
    }
  }

  /** A program that goes by the code alone can tell from the qualifier that it must not. */
  private static ObjectNode statement(Statement statement, String words) {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("kind", ValueWords.label(statement.kind().name()))
            .put("text", words);
    PlainWriter.put(
        json,
        "qualifier",
        Texts.first(
            statement.standing(), statement.is(Qualifier.Effect.NEGATED) ? "none is known" : ""));
    codes(statement.topic(), json.putArray("codes"));
    return json;
  }

  private static AttachedFile asFile(Attachment file) {
    return AttachedFile.of("", file.getContentType(), file.getData());
  }
}
