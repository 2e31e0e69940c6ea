package io.referralgateway.format.fhir.write;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.datatype.PatientCodes;
import io.referralgateway.format.fhir.validation.compiled.CoreDigest;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Resource;

/**
 * Keeps a code that is newer than FHIR 4.0.1 from stopping a referral. A partner's validator knows
 * HL7's terminology as it stood then, and refuses whatever has been added.
 */
final class R4Codes {
  /** FHIR's own list. HAPI's validator refuses any other code for a person's language. */
  private static final Pattern COMMON_LANGUAGES =
      Pattern.compile(
          "ar|bn|cs|da|de|el|en|es|fi|fr|fy|hi|hr|it|ja|ko|nl|no|pa|pl|pt|ru|sr|sv|te|zh|en-US");

  private R4Codes() {}

  static void conform(Resource resource, Remarks remarks) {
    for (Base spoken : ElementWalker.values(resource, "communication")) {
      Stream.concat(Stream.of(spoken), ElementWalker.values(spoken, "language").stream())
          .filter(CodeableConcept.class::isInstance)
          .forEach(language -> nameLanguage((CodeableConcept) language));
    }
    for (Coding coding : ElementWalker.within(resource, Coding.class)) {
      String system = requireNonNullElse(coding.getSystem(), "");
      Set<String> known =
          system.startsWith("http://terminology.hl7.org/") ? CoreDigest.codes(system) : null;
      if (known != null && coding.getCode() != null && !known.contains(coding.getCode())) {
        remarks.add(
            resource.fhirType(),
            "FHIR 4.0.1 does not have the code \"%s\" in %s, so it goes without its system"
                .formatted(coding.getCode(), system));
        coding.setSystem(null).setVersion(null);
      }
    }
  }

  /** Any other language goes by its name, and a regional one also by its language's code. */
  private static void nameLanguage(CodeableConcept language) {
    for (Coding coding : List.copyOf(language.getCoding())) {
      String tag = Fhir.text(coding.getCodeElement());
      if (PatientCodes.LANGUAGES.equals(coding.getSystem())
          && !COMMON_LANGUAGES.matcher(tag).matches()) {
        Locale locale = Locale.forLanguageTag(tag);
        String words = Fhir.words(language);
        language.setText(
            words.equals(tag) ? Texts.first(locale.getDisplayName(Locale.ENGLISH), tag) : words);
        if (COMMON_LANGUAGES.matcher(locale.getLanguage()).matches()) {
          coding.setCode(locale.getLanguage()).setDisplay(null);
        } else {
          language.getCoding().remove(coding);
        }
      }
    }
  }
}
