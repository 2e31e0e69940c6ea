package io.referralgateway.format.fhir.guide;

import static java.util.stream.Collectors.joining;

import ca.uhn.fhir.context.support.IValidationSupport;
import ca.uhn.fhir.context.support.LookupCodeRequest;
import ca.uhn.fhir.context.support.ValidationSupportContext;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.hl7.fhir.common.hapi.validation.support.CommonCodeSystemsTerminologyService;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;

/** US Core binds an address's state to the USPS codes, and validators refuse any other. */
final class UsAddresses {
  private static final String USPS = "https://www.usps.com/";

  /** Each code, by itself and by its state's name, in upper case. */
  private static final Map<String, String> CODES = codes();

  private UsAddresses() {}

  static void conform(DraftResources draft) {
    for (Resource resource : draft.resources().all()) {
      if (resource instanceof Patient
          || resource instanceof Practitioner
          || resource instanceof Organization
          || resource instanceof Location) {
        Fhir.context()
            .newTerser()
            .getValues(resource, "address", Address.class)
            .forEach(address -> conform(address, draft.remarks()));
      }
    }
  }

  private static void conform(Address address, Remarks remarks) {
    if (address.getState() == null) {
      return;
    }
    String code = CODES.get(address.getState().toUpperCase(Locale.ROOT).replace(".", "").strip());
    if (code == null) {
      remarks.add(
          "address",
          "US Core has no code for the state \""
              + address.getState()
              + "\", so it stands in the address's text");
      address.setText(
          Stream.concat(
                  address.getLine().stream().map(StringType::getValue),
                  Stream.of(
                      address.getCity(),
                      address.getState(),
                      address.getPostalCode(),
                      address.getCountry()))
              .filter(Objects::nonNull)
              .collect(joining(", ")));
    }
    address.setState(code);
  }

  /** HAPI has the list, but only answers for one code at a time. */
  private static Map<String, String> codes() {
    CommonCodeSystemsTerminologyService service =
        new CommonCodeSystemsTerminologyService(Fhir.context());
    Map<String, String> codes = new HashMap<>();
    for (char first = 'A'; first <= 'Z'; first++) {
      for (char second = 'A'; second <= 'Z'; second++) {
        String code = "" + first + second;
        IValidationSupport.LookupCodeResult found =
            service.lookupCode(
                new ValidationSupportContext(service), new LookupCodeRequest(USPS, code));
        if (found != null && found.isFound()) {
          codes.put(code, code);
          codes.put(found.getCodeDisplay().toUpperCase(Locale.ROOT), code);
        }
      }
    }
    return Map.copyOf(codes);
  }
}
