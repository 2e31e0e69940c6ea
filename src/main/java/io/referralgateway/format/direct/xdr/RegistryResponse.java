package io.referralgateway.format.direct.xdr;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.StructureLimits;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import io.referralgateway.text.XmlPrinter;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;
import javax.xml.namespace.QName;
import org.apache.commons.lang3.StringUtils;
import org.springframework.ws.soap.SoapBody;
import org.springframework.ws.soap.addressing.core.MessageAddressingProperties;

/**
 * The answer to an XDR request.
 *
 * @param mayPass the same request may succeed later
 * @param words what its errors or its fault say
 */
public record RegistryResponse(boolean isSuccess, boolean mayPass, String words) {
  private static final String STATUS = "urn:oasis:names:tc:ebxml-regrep:ResponseStatusType:";
  private static final String FAULT = Soap.ADDRESSING + "/soap/fault";
  private static final Pattern PASSING =
      Pattern.compile("XDS(Registry|Repository)(Busy|OutOfResources|NotAvailable)");

  /** Empty for a body that has neither a RegistryResponse nor a fault. */
  public static Optional<RegistryResponse> read(SoapEntity entity, StructureLimits limits) {
    Xml body;
    try {
      body = Soap.read(entity, limits).envelope.first("Body");
    } catch (Refusal noSoap) {
      return Optional.empty();
    }
    Xml fault = body.first("Fault");
    if (!fault.name().isEmpty()) {
      return Optional.of(
          new RegistryResponse(
              false,
              fault.first("Code/Value").text().endsWith("Receiver"),
              fault.first("Reason").text()));
    }
    return body.all("RegistryResponse").stream()
        .findFirst()
        .map(
            response -> {
              List<Xml> errors = response.all("RegistryErrorList/RegistryError");
              return new RegistryResponse(
                  response.get("status").equals(STATUS + "Success"),
                  response.get("status").equals(STATUS + "Failure")
                      && !errors.isEmpty()
                      && errors.stream()
                          .allMatch(error -> PASSING.matcher(error.get("errorCode")).matches()),
                  errors.stream()
                      .map(
                          error ->
                              Texts.join(
                                  " ",
                                  error.get("errorCode"),
                                  Texts.first(error.get("codeContext"), error.text())))
                      .collect(joining("; ")));
            });
  }

  public static Bytes success() {
    return XmlPrinter.print(response("Success"));
  }

  public static Bytes failure(Refusal refusal) {
    String code =
        switch (refusal.kind()) {
          case UNAVAILABLE -> "XDSRepositoryBusy";
          case WRONG_PATIENT -> "XDSPatientIdDoesNotMatch";
          default ->
              refusal.kind() == Refusal.Kind.MISSING_VALUE && refusal.field().equals("Document")
                  ? "XDSMissingDocument"
                  : refusal.field().equals("ExtrinsicObject")
                      ? "XDSMissingDocumentMetadata"
                      : refusal.field().equals("hash")
                          ? "XDSRepositoryMetadataError"
                          : "XDSRepositoryError";
        };
    String severity = "urn:oasis:names:tc:ebxml-regrep:ErrorSeverityType:Error";
    return XmlPrinter.print(
        response("Failure")
            .add(
                Xml.of("RegistryErrorList", "highestSeverity", severity)
                    .add(
                        Xml.of(
                            "RegistryError",
                            "errorCode",
                            code,
                            "codeContext",
                            shortened(refusal),
                            "location",
                            refusal.field(),
                            "severity",
                            severity))));
  }

  /** One of those as the answer to the request with that id, in that request's packaging. */
  public static SoapEntity wrap(Bytes response, String requestId, boolean mtom) {
    Soap soap = reply(Soap.ANSWER, requestId);
    Soap.copy(response, soap.message.getPayloadResult());
    return soap.write(mtom, Soap.ANSWER);
  }

  /** The answer to what is no request of ITI-41 at all. */
  public static SoapEntity fault(Refusal refusal, String requestId) {
    Soap soap = reply(FAULT, requestId);
    SoapBody body = soap.message.getSoapBody();
    var unused =
        refusal.field().equals("mustUnderstand")
            ? body.addMustUnderstandFault(shortened(refusal), Locale.ENGLISH)
            : body.addClientOrSenderFault(shortened(refusal), Locale.ENGLISH);
    return soap.write(false, FAULT);
  }

  /** Whether SOAP itself has the answer to this refusal, which is a fault. */
  public static boolean isFault(Refusal refusal) {
    return Set.of("Content-Type", "Envelope", "Body", "Action", "ReplyTo", "mustUnderstand")
        .contains(refusal.field());
  }

  private static Soap reply(String action, String requestId) {
    Soap soap =
        Soap.create(
            new MessageAddressingProperties(
                URI.create(Soap.ADDRESSING + "/anonymous"),
                null,
                null,
                null,
                URI.create(action),
                URI.create("urn:uuid:" + UUID.randomUUID())));
    // Some senders' ids are no URIs, which the library's own property would have to be.
    if (!requestId.isEmpty()) {
      requireNonNull(soap.message.getSoapHeader())
          .addHeaderElement(new QName(Soap.ADDRESSING, "RelatesTo", "wsa"))
          .setText(requestId);
    }
    return soap;
  }

  private static String shortened(Refusal refusal) {
    return StringUtils.abbreviate(refusal.text().replaceAll("\\p{Cc}", " "), 1000);
  }

  private static Xml response(String status) {
    return Xml.of(
        "RegistryResponse",
        "xmlns",
        "urn:oasis:names:tc:ebxml-regrep:xsd:rs:3.0",
        "status",
        STATUS + status);
  }
}
