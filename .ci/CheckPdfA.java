import java.io.File;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.PDFAParser;
import org.verapdf.pdfa.flavours.PDFAFlavour;
import org.verapdf.pdfa.results.ValidationResult;

/** Validates each file as PDF/A-2b, prints the clauses that it breaks, and exits with 1 if any file breaks one. */
public class CheckPdfA {
    private static final PDFAFlavour FLAVOUR = PDFAFlavour.PDFA_2_B;

    public static void main(String[] paths) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        boolean allPass = paths.length > 0;
        for (String path : paths) {
            allPass &= passes(new File(path));
        }
        System.exit(allPass ? 0 : 1);
    }

    private static boolean passes(File file) throws Exception {
        try (PDFAParser pdf = Foundries.defaultInstance().createParser(file, FLAVOUR)) {
            ValidationResult result = Foundries.defaultInstance().createValidator(FLAVOUR, false).validate(pdf);
            System.out.println((result.isCompliant() ? "PASS " : "FAIL ") + file.getName());
            result.getTestAssertions().stream()
                .map(failure -> "  " + failure.getRuleId().getClause() + " " + failure.getMessage())
                .distinct()
                .forEach(System.out::println);
            return result.isCompliant();
        }
    }
}
