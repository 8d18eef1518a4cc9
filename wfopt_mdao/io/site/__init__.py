"""The case file's `site`: shapes, layers, trees and samples."""
