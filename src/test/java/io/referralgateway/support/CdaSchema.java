package io.referralgateway.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Suppliers;
import io.referralgateway.text.AttachedFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import javax.xml.transform.stream.StreamSource;
import javax.xml.validation.Schema;
import javax.xml.validation.SchemaFactory;
import org.w3c.dom.Node;
import org.xml.sax.SAXException;

/**
 * Judges a C-CDA by HL7's schema, where ../shared has it, and by rules of C-CDA's that the schema
 * lacks.
 */
public final class CdaSchema {
  private static final String TEMPLATE = "templateId/@root='2.16.840.1.113883.10.20.22.";

  /** Each path finds what breaks its rule. */
  private static final Map<String, String> RULES =
      Map.of(
          "//addr[count(streetAddressLine) > 4]",
          "an address has more than four lines",
          "//patient/name[not(@nullFlavor) and (not(given) or count(family) != 1 or count(suffix) >"
              + " 1)]",
          "a patient's name lacks its parts",
          "//observation[" + TEMPLATE + "4.38']/code[not(translation)]",
          "social history lacks its translation",
          "//observation[entryRelationship/observation/value/@code='413322009' and"
              + " not(effectiveTime/high)]",
          "what is resolved has no end",
          "//patient/*[@codeSystem='2.16.840.1.113883.6.238' and not(contains(@code, '-'))]",
          "a null flavor stands as a code");

  private static final Supplier<Schema> SCHEMA =
      Suppliers.memoize(
          () ->
              Unchecked.get(
                  () ->
                      SchemaFactory.newDefaultInstance()
                          .newSchema(
                              Shared.path("guides/cda/infrastructure/cda/CDA_SDTC.xsd").toFile())));

  private CdaSchema() {}

  public static List<String> faults(byte[] xml) {
    Node document = Dom.parse(xml);
    List<String> faults = new ArrayList<>();
    RULES.forEach((path, rule) -> Dom.all(document, path).forEach(unused -> faults.add(rule)));
    try {
      if (Shared.isPresent()) {
        SCHEMA.get().newValidator().validate(new StreamSource(new ByteArrayInputStream(xml)));
      }
    } catch (SAXException | IOException e) {
      faults.add(e.getMessage());
    }
    return faults;
  }

  /** Judges the documents that the gateway has written among these files and in their packages. */
  public static void judge(List<AttachedFile> files) {
    for (AttachedFile file : files) {
      if (file.name().endsWith(".zip")) {
        judge(unpacked(file));
      } else if (new String(file.bytes(), UTF_8).contains("<softwareName>Referral Gateway<")) {
        assertThat(faults(file.bytes())).as(file.name()).isEmpty();
      }
    }
  }

  private static List<AttachedFile> unpacked(AttachedFile archive) {
    return Unchecked.get(
        () -> {
          List<AttachedFile> files = new ArrayList<>();
          try (ZipInputStream zip = new ZipInputStream(new ByteArrayInputStream(archive.bytes()))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
              files.add(AttachedFile.of(entry.getName(), null, zip.readAllBytes()));
            }
          }
          return files;
        });
  }
}
