package dev.reprise.report;

import dev.reprise.fit.FourierSamples;
import dev.reprise.fit.Picture;
import dev.reprise.fit.Result;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** A reconstruction's page: the mask, the zero-filled image and the result, side by side. */
public final class PictureReport {
    private PictureReport() {}

    public static String render(Result result, FourierSamples samples, List<String> remarks, String title) {
        Page page = new Page(title).text("p", Figures.outcome(result) + ".");
        remarks.forEach(remark -> page.text("p", remark));
        Map<String, Picture> pictures = new LinkedHashMap<>();
        pictures.put(
                "Mask: " + samples.count() + " samples",
                Picture.of(Arrays.stream(samples.mask())
                        .map(row -> IntStream.range(0, row.length)
                                .mapToDouble(j -> row[j] ? 1 : 0)
                                .toArray())
                        .toArray(double[][]::new)));
        pictures.put("Zero-filled", samples.zeroFilled());
        pictures.put("Result", Picture.of(result.best(), samples.spectrum().width()));
        page.pictures(pictures);
        page.table(Figures.summary(result, result.fits()));
        return page.finish();
    }
}
