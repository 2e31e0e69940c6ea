package io.referralgateway.web.directory;

import io.referralgateway.config.Setup;
import io.referralgateway.format.hsds.DirectoryFiles;
import io.referralgateway.operations.directory.DirectoryImport;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.Actor;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.directory.ListingStore;
import io.referralgateway.store.operations.UploadStore;
import io.referralgateway.web.ChosenFile;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Where an administrator previews an import, and then has it made. */
@Controller
@ConditionalOnWebApplication
final class ImportPage {
  private static final String PATH = "/console/directory/import";

  private final Setup setup;
  private final Database database;
  private final UploadStore uploads;
  private final ListingStore listings;

  ImportPage(Setup setup, Database database, UploadStore uploads, ListingStore listings) {
    this.setup = setup;
    this.database = database;
    this.uploads = uploads;
    this.listings = listings;
  }

  @GetMapping(PATH)
  String blank(Model model) {
    return page(TypedForm.blank(), model);
  }

  /** {@code shown} is the digest of the file that was previewed, and asks for the import itself. */
  @PostMapping(PATH)
  String take(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      @RequestParam(required = false) @Nullable MultipartFile file,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response)
      throws IOException {
    String actor = Actor.of(signedIn).name();
    TypedForm form = new TypedForm("import", given);
    try {
      UploadStore.Upload upload =
          form.has("shown")
              ? uploads
                  .of(actor)
                  .filter(kept -> kept.digest().equals(form.value("shown")))
                  .orElseThrow(
                      () ->
                          new Refusal(
                              Refusal.Kind.CONFLICT,
                              "that file has been imported already, its preview is over an hour"
                                  + " old, or you have since previewed another. Choose it again"))
              : ChosenFile.of(file);
      DirectoryFiles files =
          DirectoryFiles.read(
              DirectoryImport.sourceOf(upload.name(), form.line("source")),
              Map.of(upload.name(), upload.content()),
              setup.mappings().forPartner(""));
      model.addAttribute("notes", files.notes());
      Refusal.requireValid(
          files.notes().faults().isEmpty(),
          "the file has faults, so nothing is imported. Mend them, and choose it again");
      DirectoryImport work = new DirectoryImport(database, files.source(), files.organizations());
      if (form.has("shown")) {
        next.addFlashAttribute(
            "done",
            "The import is made: "
                + work.apply(actor).summary()
                + ". A listed organisation gets no referral until you admit it.");
        database.run(() -> uploads.remove(actor));
        return "redirect:/console/directory";
      }
      database.run(() -> uploads.save(actor, upload));
      model
          .addAttribute("report", work.preview())
          .addAttribute("shown", upload.digest())
          .addAttribute("source", files.source());
    } catch (Refusal refusal) {
      response.setStatus(422);
      form.refuse("file", StringUtils.capitalize(refusal.text()) + ".");
    }
    return page(form, model);
  }

  private String page(TypedForm form, Model model) {
    model.addAttribute("typed", form).addAttribute("sources", listings.sources());
    return "directory/import";
  }
}
