package io.referralgateway.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.google.common.base.CharMatcher;
import io.referralgateway.referral.diagnostics.Refusal;
import java.io.IOException;
import java.io.StringReader;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/**
 * Bounds on a message's structure. A message within the size limit could still take far more memory
 * once parsed, so these are checked first, in one pass over the text.
 *
 * @param nesting levels of JSON or XML
 * @param entries segments of a v2 message, or resources of a FHIR one
 * @param parts lines, fields, components and elements
 */
public record StructureLimits(int nesting, int entries, int parts) {
  private static final Pattern V2_HEADER = Pattern.compile("MSH", Pattern.CASE_INSENSITIVE);
  private static final Pattern V2_ENTRY =
      Pattern.compile("[\\r\\n][A-Za-z][A-Za-z0-9]{2}\\p{Punct}");
  private static final Pattern XML_ENTRY = Pattern.compile("resource|contained|[A-Z][A-Z0-9]{2}");

  /** It reads whatever HAPI's reads. */
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(
              JsonReadFeature.ALLOW_SINGLE_QUOTES,
              JsonReadFeature.ALLOW_LEADING_PLUS_SIGN_FOR_NUMBERS)
          .build();

  public void check(byte[] bytes) {
    String text = Texts.decode(bytes);
    int first = text.chars().filter(c -> c > ' ').findFirst().orElse(' ');
    if (first == '{' || first == '[') {
      checkJson(text);
    } else if (first == '<') {
      checkXml(text);
    } else {
      checkV2(text);
    }
  }

  private void checkV2(String text) {
    int header =
        V2_HEADER.matcher(text).results().mapToInt(MatchResult::start).findFirst().orElse(-1);
    String delimiters =
        header < 0 || header + 8 > text.length()
            ? "|"
            : text.substring(header + 3, header + 6) + text.charAt(header + 7);
    require(
        CharMatcher.anyOf("\r\n" + delimiters).countIn(text),
        parts,
        "parts",
        "lines, fields and components");
    // Wrapped base64 has lines that begin with three letters and a plus or a slash.
    require(
        V2_ENTRY
            .matcher(text)
            .results()
            .filter(found -> found.group().charAt(4) == delimiters.charAt(0))
            .count(),
        entries,
        "entries",
        "segments");
  }

  private void checkJson(String text) {
    long count = 0;
    long resources = 0;
    try (JsonParser json = JSON.createParser(text)) {
      for (JsonToken token = json.nextToken(); token != null; token = json.nextToken()) {
        checkDepth(json.getParsingContext().getNestingDepth());
        if (token.isScalarValue() || token.isStructStart()) {
          require(count++, parts, "parts", "elements");
        } else if (token == JsonToken.FIELD_NAME && json.currentName().equals("resourceType")) {
          require(++resources, entries, "entries", "resources");
        }
      }
    } catch (IOException malformed) {
      // Whoever reads the message stops at the same place, and names the fault.
    }
  }

  private void checkXml(String text) {
    XMLInputFactory factory = XmlParser.factory();
    // HAPI knows the entities of XHTML.
    factory.setProperty(XMLInputFactory.IS_REPLACING_ENTITY_REFERENCES, false);
    int depth = 0;
    long count = 0;
    long found = 0;
    try {
      for (XMLStreamReader xml = factory.createXMLStreamReader(new StringReader(text.trim()));
          xml.hasNext();
          xml.next()) {
        if (xml.isStartElement()) {
          checkDepth(++depth);
          require(++count, parts, "parts", "elements");
          found += XML_ENTRY.matcher(xml.getLocalName()).matches() ? 1 : 0;
          require(found, entries, "entries", "segments or resources");
        } else if (xml.isEndElement()) {
          depth--;
        }
      }
    } catch (XMLStreamException e) {
      throw XmlParser.malformed(e);
    }
  }

  public void checkDepth(int depth) {
    require(depth, nesting, "nesting", "levels of nesting");
  }

  /** Refuses more of something than a setting under {@code gateway.limits} allows. */
  public static void require(long found, int most, String setting, String what) {
    if (found > most) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "the message has more than the %d %s of gateway.limits.%s"
              .formatted(most, what, setting));
    }
  }
}
