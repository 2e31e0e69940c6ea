package io.referralgateway.format.direct.xdr;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import com.google.common.base.Suppliers;
import com.google.common.base.Throwables;
import com.google.common.collect.Streams;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.StructureLimits;
import io.referralgateway.text.Xml;
import io.referralgateway.text.XmlParser;
import jakarta.mail.internet.ContentType;
import jakarta.mail.internet.ParseException;
import jakarta.xml.soap.MimeHeaders;
import jakarta.xml.soap.SOAPException;
import jakarta.xml.soap.SOAPMessage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLDecoder;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.xml.namespace.QName;
import javax.xml.transform.Result;
import javax.xml.transform.TransformerException;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.stream.StreamSource;
import org.apache.commons.lang3.StringUtils;
import org.springframework.ws.mime.Attachment;
import org.springframework.ws.soap.SoapHeader;
import org.springframework.ws.soap.SoapHeaderElement;
import org.springframework.ws.soap.SoapVersion;
import org.springframework.ws.soap.addressing.core.MessageAddressingProperties;
import org.springframework.ws.soap.addressing.version.Addressing10;
import org.springframework.ws.soap.saaj.SaajSoapMessage;
import org.springframework.ws.soap.saaj.SaajSoapMessageFactory;
import org.springframework.ws.soap.soap12.Soap12Header;

/** A SOAP 1.2 message with WS-Addressing, read or being written by Spring Web Services. */
final class Soap {
  static final String ACTION = "urn:ihe:iti:2007:ProvideAndRegisterDocumentSet-b";
  static final String ANSWER = ACTION + "Response";
  static final String DIRECT = "urn:direct:addressing";
  static final String ADDRESSING = "http://www.w3.org/2005/08/addressing";

  /**
   * SAAJ logs what it cannot parse, and may quote it. Java keeps a level only while its logger is
   * held.
   */
  private static final java.util.logging.Logger SAAJ =
      java.util.logging.Logger.getLogger("com.sun.xml.messaging.saaj");

  private static final SaajSoapMessageFactory FACTORY = newFactory();

  final SaajSoapMessage message;

  /** Empty for a message that is being written. */
  final Xml envelope;

  private Soap(SaajSoapMessage message, Xml envelope) {
    this.message = message;
    this.envelope = envelope;
  }

  private static SaajSoapMessageFactory newFactory() {
    SAAJ.setLevel(java.util.logging.Level.OFF);
    SaajSoapMessageFactory factory = new SaajSoapMessageFactory();
    factory.setSoapVersion(SoapVersion.SOAP_12);
    factory.afterPropertiesSet();
    return factory;
  }

  /** The envelope passes the gateway's own guards before the library builds anything of it. */
  static Soap read(SoapEntity entity, StructureLimits limits) {
    if (!entity.contentType().matches("(?is)(application/soap\\+xml|multipart/related).*")) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "Content-Type",
          "it must be application/soap+xml, or multipart/related for MTOM; SOAP 1.1 is not read");
    }
    try {
      if (entity.isMtom()) {
        requireWhole(entity, limits);
      }
      MimeHeaders headers = new MimeHeaders();
      headers.addHeader("Content-Type", entity.contentType());
      SOAPMessage saaj =
          FACTORY
              .getMessageFactory()
              .createMessage(headers, new ByteArrayInputStream(entity.body().array()));
      byte[] root =
          ((StreamSource) saaj.getSOAPPart().getContent()).getInputStream().readAllBytes();
      Xml envelope = XmlParser.parse(root, limits);
      saaj.getSOAPPart()
          .setContent(new StreamSource(new StringReader(XmlParser.textOf(root).trim())));
      var unused = saaj.getSOAPBody();
      return new Soap(new SaajSoapMessage(saaj), envelope);
    } catch (Refusal refusal) {
      throw refusal.at("Envelope");
    } catch (SOAPException | IOException | ParseException | RuntimeException unreadable) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "Envelope",
          "this cannot be read as SOAP 1.2: " + Throwables.getRootCause(unreadable).getMessage());
    }
  }

  /** The library would take a package that is cut short, and so half a document. */
  private static void requireWhole(SoapEntity entity, StructureLimits limits)
      throws ParseException {
    String boundary = "--" + new ContentType(entity.contentType()).getParameter("boundary");
    String body = new String(entity.body().array(), ISO_8859_1);
    StructureLimits.require(
        StringUtils.countMatches(body, boundary) - 1, limits.entries(), "entries", "MIME parts");
    if (!body.contains(boundary + "--")) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "Content-Type",
          "the body does not end with this boundary, so it may be cut short");
    }
  }

  static Soap create(MessageAddressingProperties addressing) {
    SaajSoapMessage message = FACTORY.createWebServiceMessage();
    new Addressing10().addAddressingHeaders(message, addressing);
    requireNonNull(message.getSoapHeader())
        .examineHeaderElements(new QName(ADDRESSING, "Action"))
        .next()
        .setMustUnderstand(true);

    return new Soap(message, Xml.of(""));
  }

  static URI idFor(String seed) {
    return URI.create("urn:uuid:" + UUID.nameUUIDFromBytes(seed.getBytes(UTF_8)));
  }

  String messageId() {
    return envelope.first("Header/MessageID").text();
  }

  /** The names of the headers that must be understood, and are not. */
  List<QName> notUnderstood() {
    SoapHeader header = message.getSoapHeader();
    return header == null
        ? List.of()
        : Streams.stream(
                ((Soap12Header) header)
                    .examineHeaderElementsToProcess(new String[] {DIRECT + ":destination"}, true))
            .filter(SoapHeaderElement::getMustUnderstand)
            .map(SoapHeaderElement::getName)
            .filter(name -> !Set.of(ADDRESSING, DIRECT).contains(name.getNamespaceURI()))
            .toList();
  }

  /** The content of an element, whether that is an MTOM part or base64 within. */
  Optional<byte[]> binary(Xml element) {
    String link = element.first("Include").get("href");
    if (link.isEmpty()) {
      return Optional.of(
          Base64.getDecoder().decode(CharMatcher.whitespace().removeFrom(element.text())));
    }
    String id = link.replaceFirst("(?i)^cid:", "");
    return Stream.of(URLDecoder.decode(id.replace("+", "%2B"), UTF_8), id)
        .flatMap(each -> Stream.ofNullable(parts.get().get(each)))
        .findFirst()
        .map(Soap::bytesOf);
  }

  private final Supplier<Map<String, Attachment>> parts = Suppliers.memoize(this::partsById);

  private Map<String, Attachment> partsById() {
    return Streams.stream(message.getAttachments())
        .collect(
            Collectors.toMap(
                part -> StringUtils.strip(Objects.toString(part.getContentId(), ""), "<> "),
                part -> part,
                (first, second) -> first));
  }

  private static byte[] bytesOf(Attachment part) {
    try (InputStream in = part.getInputStream()) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new IllegalArgumentException(e);
    }
  }

  static void copy(Bytes xml, Result into) {
    try {
      TransformerFactory.newDefaultInstance()
          .newTransformer()
          .transform(new StreamSource(new ByteArrayInputStream(xml.array())), into);
    } catch (TransformerException e) {
      throw new IllegalStateException("the gateway's own XML could not be copied", e);
    }
  }

  /**
   * The library would put the action within the type of an MTOM part, where it cannot parse it
   * again.
   */
  SoapEntity write(boolean mtom, String action) {
    if (mtom) {
      message.convertToXopPackage();
    }
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    try {
      message.writeTo(body);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new SoapEntity(
        message
                .getSaajMessage()
                .getMimeHeaders()
                .getHeader("Content-Type")[0]
                .replace("Multipart/Related", "multipart/related")
            + "; action=\""
            + action
            + "\"",
        new Bytes(body.toByteArray()));
  }
}
