package io.referralgateway.web;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.direct.Enclosure;
import io.referralgateway.direct.cda.Cda;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.Summaries;
import io.referralgateway.text.Limits;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Resource;
import org.springframework.http.ResponseEntity;

/** The files in a referral's request and in what its recipient sent back. */
public final class Documents {
  /** {@code key} comes from the content, so a link never leads to another file after a change. */
  public record Document(String key, String title, Enclosure file, boolean isCda) {
    public String kind() {
      return isCda ? "C-CDA" : file.extension().toUpperCase(Locale.ROOT);
    }

    public long size() {
      return file.bytes().length;
    }
  }

  private Documents() {}

  public static List<Document> in(List<Resource> resources) {
    return resources.stream().flatMap(Documents::filesOf).distinct().toList();
  }

  /** {@code readable} asks for a C-CDA in a form that needs no clinical software. */
  public static ResponseEntity<byte[]> download(
      Referral referral, String key, boolean readable, Limits limits) {
    Document document =
        Stream.concat(
                referral.request().content().open().all().stream(),
                referral.history().stream().flatMap(step -> step.feedback().items().stream()))
            .flatMap(Documents::filesOf)
            .filter(each -> each.key().equals(key))
            .findFirst()
            .orElseThrow(() -> Problem.notFound("document"));
    try {
      return Downloads.of(
          "document-" + document.key().substring(0, 8),
          readable && document.isCda()
              ? Cda.parse(document.file(), limits).readable()
              : document.file());
    } catch (Refusal | IllegalArgumentException damaged) {
      throw Problem.badRequest("this document is damaged, so only the original can be downloaded");
    }
  }

  private static Stream<Document> filesOf(Resource resource) {
    if (resource instanceof Bundle bundle) {
      return bundle.getEntry().stream()
          .map(Bundle.BundleEntryComponent::getResource)
          .filter(Objects::nonNull)
          .flatMap(Documents::filesOf);
    }
    List<Attachment> attachments =
        resource instanceof Binary binary
            ? List.of(
                new Attachment().setContentType(binary.getContentType()).setData(binary.getData()))
            : Fhir.context()
                .newTerser()
                .getAllPopulatedChildElementsOfType(resource, Attachment.class);
    String type =
        resource instanceof DocumentReference document ? Fhir.words(document.getType()) : "";
    String withdrawn = Summaries.withdrawal(resource).map(status -> " (" + status + ")").orElse("");
    return attachments.stream()
        .filter(file -> file.getData() != null)
        .map(
            file ->
                new Document(
                    Digest.of(file.getData()),
                    Texts.first(requireNonNullElse(file.getTitle(), ""), type, "Document")
                        + withdrawn,
                    Enclosure.of("", file.getContentType(), file.getData()),
                    Cda.looksLike(file.getData())));
  }
}
