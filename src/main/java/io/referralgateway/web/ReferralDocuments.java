package io.referralgateway.web;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.cda.read.CdaDocument;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.StructureLimits;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.springframework.http.ResponseEntity;

/** The files in a referral's request and in what its recipient sent back. */
public final class ReferralDocuments {
  /** {@code key} comes from the content, so a link never leads to another file after a change. */
  public record Document(String key, String title, AttachedFile file, boolean isCda) {
    public String kind() {
      return isCda ? "C-CDA" : file.extension().toUpperCase(Locale.ROOT);
    }

    public long size() {
      return file.bytes().length;
    }
  }

  private ReferralDocuments() {}

  public static List<Document> in(List<Statement> statements) {
    return statements.stream().flatMap(ReferralDocuments::filesOf).distinct().toList();
  }

  public static Stream<Document> of(Referral referral) {
    return Stream.concat(
            ClinicalContent.of(referral).statements().stream(),
            Feedback.asNowKnown(referral).values().stream()
                .flatMap(items -> StatementReader.of(items).stream()))
        .flatMap(ReferralDocuments::filesOf);
  }

  /** {@code readable} asks for a C-CDA in a form that needs no clinical software. */
  public static ResponseEntity<byte[]> download(
      Referral referral, String key, boolean readable, StructureLimits limits) {
    Document document =
        of(referral)
            .filter(each -> each.key().equals(key))
            .findFirst()
            .orElseThrow(() -> RequestException.notFound("document"));
    try {
      return Downloads.of(
          "document-" + document.key().substring(0, 8),
          readable && document.isCda()
              ? CdaDocument.parse(document.file(), limits).readable()
              : document.file());
    } catch (Refusal | IllegalArgumentException damaged) {
      throw RequestException.badRequest(
          "this document is damaged, so only the original can be downloaded");
    }
  }

  /**
   * A file that no message would carry, such as a withdrawn one, is still listed here, with a
   * warning.
   */
  private static Stream<Document> filesOf(Statement statement) {
    String warning = ValueWords.around(" (", statement.standing(), ")");
    return statement.files().stream()
        .map(
            file ->
                new Document(
                    Digest.of(file.getData()),
                    Texts.first(
                            requireNonNullElse(file.getTitle(), ""),
                            Fhir.words(statement.topic()),
                            "Document")
                        + warning,
                    AttachedFile.of("", file.getContentType(), file.getData()),
                    CdaDocument.looksLike(file.getData())));
  }
}
