package dev.reprise.device.check;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceOperator;
import dev.reprise.device.Steps;

/** The Fourier transform, against its definition at a few frequencies, and back again. */
record FourierCheck(int height, int width, int lanes) {
    Check check() {
        return new Check("Fourier transform, " + height + " by " + width + ", " + lanes + " lanes", this::transform);
    }

    private void transform(Device device) {
        int pixels = height * width;
        double[][] given = Check.random(13, lanes, 2 * pixels);
        try (DeviceOperator fourier = device.fourier(height, width)) {
            Steps steps = new Steps();
            Block x = steps.state(2 * pixels);
            Block forward = steps.hold(fourier.times(steps, x));
            Block back = steps.hold(fourier.transposedTimes(steps, forward));
            try (Batch batch = steps.open(device, lanes)) {
                batch.write(x, 0, given);
                batch.run(lanes);
                double[][] spectra = batch.read(forward, 0, lanes);
                double[][] images = batch.read(back, 0, lanes);
                for (int lane = 0; lane < lanes; lane++) {
                    for (int k = 0; k < 2 * pixels; k++) {
                        Check.expect("inverse transform", images[lane][k], given[lane][k], height + width);
                    }
                    for (int k = pixels - 1; k >= 0; k -= 1 + pixels / 5) {
                        Check.expect("transform", spectra[lane][2 * k], realPart(given[lane], k), height + width);
                    }
                }
            }
        }
    }

    private double realPart(double[] image, int frequency) {
        double sum = 0;
        for (int k = 0; k < height * width; k++) {
            double angle = 2
                    * Math.PI
                    * ((double) (k / width * (frequency / width) % height) / height
                            + (double) (k % width * (frequency % width) % width) / width);
            sum += image[2 * k] * Math.cos(angle) + image[2 * k + 1] * Math.sin(angle);
        }
        return sum / Math.sqrt((double) height * width);
    }
}
