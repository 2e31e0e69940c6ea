package io.referralgateway.text;

import io.referralgateway.referral.diagnostics.Refusal;
import java.io.IOException;
import java.io.StringReader;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.apache.commons.io.input.XmlStreamReader;

/** Reads XML from partners. A DOCTYPE is refused, so no entity is ever expanded or fetched. */
public final class XmlParser {
  /**
   * Only a guard for the stack, where the configured limit is higher or has been checked before.
   */
  private static final int DEEPEST = 512;

  private static final StructureLimits WIDEST =
      new StructureLimits(DEEPEST, Integer.MAX_VALUE, Integer.MAX_VALUE);
  private static final int HEAD_BYTES = 64 * 1024;
  private static final Pattern TAG = Pattern.compile("<!--|<(?:[\\w.-]+:)?([A-Za-z][\\w.-]*)");

  private final XMLStreamReader reader;
  private final StructureLimits limits;
  private int elements;

  private XmlParser(XMLStreamReader reader, StructureLimits limits) {
    this.reader = reader;
    this.limits = limits;
  }

  /** The name of the first element, without parsing; empty for what is not XML. */
  public static String rootOf(byte[] bytes) {
    String head =
        Texts.decode(Arrays.copyOf(bytes, Math.min(bytes.length, HEAD_BYTES))).stripLeading();
    Matcher tag = TAG.matcher(head);
    int at = head.startsWith("<") ? 0 : -1;
    while (at >= 0 && tag.find(at)) {
      if (tag.group(1) != null) {
        return tag.group(1);
      }
      at = head.indexOf("-->", tag.end());
    }
    return "";
  }

  public static Xml parse(byte[] bytes, StructureLimits limits) {
    return parse(textOf(bytes), limits);
  }

  public static String textOf(byte[] bytes) {
    return asDeclared(bytes).orElseGet(() -> Texts.decode(bytes));
  }

  /** Editors change a file's encoding and leave its declaration, so for theirs the bytes decide. */
  private static Optional<String> asDeclared(byte[] bytes) {
    try (XmlStreamReader declared = XmlStreamReader.builder().setByteArray(bytes).get()) {
      return declared.getEncoding().matches("(?i)utf.*|unicode|windows-1252")
          ? Optional.empty()
          : Texts.decodeAsDeclared(bytes, Charset.forName(declared.getEncoding()));
    } catch (IOException unknownEncoding) {
      return Optional.empty();
    }
  }

  public static Xml parse(String text) {
    return parse(text, WIDEST);
  }

  private static Xml parse(String text, StructureLimits limits) {
    try {
      XMLStreamReader reader = factory().createXMLStreamReader(new StringReader(text.trim()));
      while (reader.next() != XMLStreamConstants.START_ELEMENT) {
        if (reader.getEventType() == XMLStreamConstants.DTD) {
          throw new Refusal(Refusal.Kind.MALFORMED, "XML with a DOCTYPE is not read");
        }
      }
      Xml root = new XmlParser(reader, limits).element(1);
      while (reader.hasNext()) {
        reader.next(); // Fails on a second document, which would otherwise be lost unseen.
      }
      return root;
    } catch (XMLStreamException e) {
      throw malformed(e);
    }
  }

  static XMLInputFactory factory() {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    factory.setProperty(XMLInputFactory.IS_COALESCING, true);
    return factory;
  }

  static Refusal malformed(XMLStreamException cause) {
    return new Refusal(
        Refusal.Kind.MALFORMED,
        "the XML is not well formed: " + String.valueOf(cause.getMessage()).replace('\n', ' '));
  }

  private Xml element(int depth) throws XMLStreamException {
    if (depth > DEEPEST) {
      throw new Refusal(Refusal.Kind.MALFORMED, "the XML is nested more than " + DEEPEST + " deep");
    }
    limits.checkDepth(depth);
    StructureLimits.require(++elements, limits.parts(), "parts", "elements");
    Xml element = Xml.of(reader.getLocalName());
    for (int i = 0; i < reader.getAttributeCount(); i++) {
      // One of another namespace, such as sdtc:value, never replaces the element's own.
      String name = reader.getAttributeLocalName(i);
      if (reader.getAttributeName(i).getNamespaceURI().isEmpty()
          || !element.attributes().containsKey(name)) {
        element.with(name, reader.getAttributeValue(i));
      }
    }
    while (reader.next() != XMLStreamConstants.END_ELEMENT) {
      if (reader.isStartElement()) {
        element.add(element(depth + 1));
      } else if (reader.isCharacters() || reader.getEventType() == XMLStreamConstants.CDATA) {
        element.addText(reader.getText());
      }
    }
    return element;
  }
}
